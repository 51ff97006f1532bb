#pragma once

#include <soundstage/upmix.h>

#include <vector>

#include "effects/upmix/separate/pair_control.h"
#include "filters/allpass_cascade.h"
#include "filters/variable_delay.h"
#include "route/stage.h"

namespace soundstage {

/// Delays a pair's ambience, and adds a signal for each of its branches, through all-passes of its
/// own. So further loudspeakers cost no further transforms.
class Diffusion final : public Stage {
 public:
  Diffusion(const PairControl& control, StemSignals stems, const Layout& output,
            std::size_t signals)
      : control_(control),
        stems_(stems),
        branches_(control.plan().branches(output)),
        delays_(2, VariableDelay(frames_of(UpmixSettings::kSurroundDelayMs.max), rate())),
        diffusers_(AllpassCascade::design(
            branches_.size(), control.plan().is_programme ? kSections : kSectionsOfNeighbours, 0,
            rate())),
        patch_(signals + branches_.size()) {}

  std::size_t writes() const override { return branches_.size(); }
  std::size_t signals_after(std::size_t /*before*/) const override { return patch_.size(); }

  void aim(const UpmixSettings& settings) noexcept {
    const double ms = settings.surround_delay_ms;
    for (VariableDelay& delay : delays_) delay.aim(frames_of(ms));
  }

  void restart() noexcept override {
    for (VariableDelay& delay : delays_) delay.reset();
    for (AllpassCascade& diffuser : diffusers_) diffuser.reset();
  }

  Ticks tick() noexcept override {
    if (control_.has_woken()) restart();
    return Ticks::kNone;
  }

  Input process(Input in, Output out) noexcept override {
    for (std::size_t side = 0; side < 2 && !control_.is_asleep(); ++side) {
      const float* const ambience = in[stems_[stem::kAmbienceLeft + side]];
      const float* const delayed = delays_[side].process(ambience, scratch_[0], in.frames());
      for (std::size_t b = 0; b < branches_.size(); ++b) {
        if (branches_[b].side == side) diffusers_[b].process(delayed, out[b], in.frames());
      }
    }
    return patch_.take(in).put(in.channels(), out).view();
  }

 private:
  /// Enough to part the loudspeakers, given that the ambience is noise-like already.
  static constexpr std::size_t kSections = 3;
  /// Those that play the ambience of one pair of a surround mix stand closer together.
  static constexpr std::size_t kSectionsOfNeighbours = 5;

  int rate() const { return control_.clock().rate(); }
  std::size_t frames_of(double ms) const { return frames_in(ms / 1000, rate()); }

  const PairControl& control_;
  StemSignals stems_;
  std::vector<PairPlan::Branch> branches_;
  std::vector<VariableDelay> delays_;
  std::vector<AllpassCascade> diffusers_;
  AudioBuffer scratch_{1, kBlockFrames};
  Patch patch_;
};

}  // namespace soundstage
