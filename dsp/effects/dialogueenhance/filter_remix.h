#pragma once

#include <array>
#include <vector>

#include "core/history.h"
#include "effects/dialogueenhance/enhancer.h"
#include "filters/minimum_phase.h"
#include "route/stages.h"

namespace soundstage::dialogue {

/// Applies the gains of an enhancer that listens on the side, through short filters of minimum
/// phase. That adds no latency, but the gains come half a window late, and are coarser.
class FilterRemix final : public Remix {
 public:
  FilterRemix(const Enhancer& enhancer, const Layout& input);

  void restart() noexcept override;
  Input process(Input in, Output out) noexcept override;

 private:
  /// What a group adds to its input at the background's gain: to a pool or a pair's middle, and to
  /// a pair's side. The last tap comes first.
  using Filters = std::array<std::vector<float>, 2>;

  /// All that one frame's gains make.
  struct Design {
    float background = 1;
    bool filters_are_on = false;
    std::vector<Filters> groups;
  };

  void design(Design& design);
  void find_taps(const PerBand& shares, std::vector<float>& taps);
  void remember(Input in);
  /// `out` may be shorter than `in`.
  void render(const Design& design, Input in, Output out);
  void filter(const float* block, const std::vector<float>& taps, std::size_t frames);

  const Enhancer& enhancer_;
  std::size_t taps_;
  std::size_t fade_frames_;
  MinimumPhase designer_;
  std::array<Design, 2> designs_;  // by the enhancer's parity
  bool parity_ = false;
  std::size_t faded_ = 0;
  std::vector<History> past_;  // of each channel; for a pair, its middle and its side
  std::vector<Term> terms_;
  AudioBuffer fading_;
  AudioBuffer filtered_{1, kBlockFrames};
};

}  // namespace soundstage::dialogue
