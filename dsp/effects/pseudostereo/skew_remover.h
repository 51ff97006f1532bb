#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <algorithm>
#include <array>

#include "analysis/lag_tracker.h"
#include "core/history.h"
#include "design/units.h"
#include "filters/sinc_tap.h"

namespace soundstage {

/// Holds back the earlier of two channels, so that adding them makes no comb.
class SkewRemover {
 public:
  /// Both channels are delayed by this as well, to read between their samples.
  static constexpr std::size_t kLatency = SincTap::kReach;

  static bool is_needed(const PseudostereoSettings& settings, const Format& format) {
    return settings.detect && format.input.size() == 2;
  }

  explicit SkewRemover(int rate)
      : rate_(rate), past_{History(depth_at(rate)), History(depth_at(rate))} {}

  /// `lag_seconds` is by how much the right channel is late.
  void glide_to(double lag_seconds, std::size_t frames) {
    taps_[0].glide_to(std::min(-lag_seconds * rate_, 0.0), frames);
    taps_[1].glide_to(std::min(lag_seconds * rate_, 0.0), frames);
  }

  /// Takes at most kBlockFrames. The result is valid until the next call.
  Input process(Input pair) {
    const std::size_t frames = pair.frames();
    for (const std::size_t c : {0, 1})
      taps_[c].read(past_[c].push(pair[c], frames) - kLatency, aligned_[c], frames);
    return aligned_.view(frames);
  }

  void reset() {
    for (History& past : past_) past.reset();
  }

 private:
  static std::size_t depth_at(int rate) {
    return frames_in(LagTracker::kLongestSeconds, rate) + 2 + 2 * kLatency;
  }

  int rate_;
  std::array<History, 2> past_;
  std::array<SincTap, 2> taps_;
  AudioBuffer aligned_{2, kBlockFrames};
};

}  // namespace soundstage
