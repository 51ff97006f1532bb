#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/upmix.h>

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "core/matrix.h"
#include "effects/upmix/expansion_plan.h"
#include "effects/upmix/pair_splitter.h"
#include "filters/allpass_cascade.h"
#include "filters/variable_delay.h"

namespace soundstage {

/// Makes the signals that, added to a routed surround mix, move its ambience to the spare
/// loudspeakers. Without `expand` or spare loudspeakers there are none.
class Expander {
 public:
  /// The signals are `window_frames` late. With 0, the pairs are split as a whole and not by bins.
  Expander(const UpmixSettings& settings, const Format& format, const Matrix& routing,
           std::size_t window_frames);

  void set_delay(double seconds);
  void set_shares(double surround, double height);
  /// From the signals to the loudspeakers, at those shares.
  const Matrix& gains() const { return exact_downmix_ ? cancelled_ : gains_; }

  /// On a clock of PairSplitter::kTickSeconds. Returns whether it needs more ticks.
  bool tick();
  /// Takes at most kBlockFrames. The signals are valid until the next call.
  Input process(Input in);
  void reset();

 private:
  struct Pair {
    PairPlan plan;
    std::unique_ptr<PairSplitter> splitter;
    std::array<VariableDelay, 2> delays;
    PairSplitter::Request request{};
  };

  /// One side's ambience on its way to one loudspeaker.
  struct Feed {
    std::size_t pair;
    std::size_t side;
    std::size_t channel;
    bool above;
    double gain;
  };

  static std::size_t part_of(std::size_t pair, std::size_t part) {
    return pair * PairSplitter::kParts + part;
  }
  std::size_t signal_of(std::size_t feed) const { return part_of(pairs_.size(), feed); }

  void add_feeds(std::size_t pair, bool above, const Layout& output);
  void place_parts(std::size_t pair);
  /// Adds `gain` times a signal to the loudspeakers of one input channel.
  void add_at_source(std::size_t channel, std::size_t signal, double gain);

  int rate_;
  bool exact_downmix_;
  Matrix routing_;
  std::vector<Pair> pairs_;
  std::vector<Feed> feeds_;
  std::vector<AllpassCascade> diffusers_;
  AudioBuffer signals_;  // each pair's parts, then one channel for each feed
  Matrix gains_;
  Matrix canceller_;
  Matrix cancelled_;
};

}  // namespace soundstage
