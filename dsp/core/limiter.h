#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/history.h"

namespace soundstage {

/// A look-ahead peak limiter with one gain for all channels. Audio within full scale passes bit
/// for bit, at the cost of a scan and a delay.
///
/// The reduction that each frame needs is held for longer than the look-ahead, released
/// exponentially and averaged over the look-ahead, so the gain has ramped all the way down when
/// the peak leaves.
class Limiter {
 public:
  Limiter(std::size_t channels, int rate);

  std::size_t latency() const { return delay_.frames(); }

  /// How many it has turned down by more than 0.1 dB.
  std::uint64_t limited_frames() const { return limited_frames_; }

  /// When disabled it releases as usual and then only delays.
  void set_enabled(bool enabled) { enabled_ = enabled; }

  /// Takes at most kBlockFrames, in place.
  void process(Output audio);
  void reset();

 private:
  /// Gain reduction in fixed point, so that the running sum is exact and returns to zero.
  using Reduction = std::int64_t;
  static constexpr int kFractionBits = 30;
  static constexpr Reduction kWhole = Reduction{1} << kFractionBits;

  /// What changes with every frame. The loop works on a copy, which can stay in registers.
  struct State {
    // The largest need in this hold period and in the last one: together, a running maximum.
    Reduction need_now = 0;
    Reduction need_before = 0;
    std::size_t hold_phase = 0;
    Reduction envelope = 0;
    std::size_t window_phase = 0;
    Reduction sum = 0;  ///< Of the window; 0 when at rest.
  };

  bool within_full_scale(Input audio) const;
  /// Turns the peak of each frame that enters into the gain for the one that leaves.
  void find_gains(std::span<float> values);

  Delay delay_;
  std::size_t hold_frames_;
  Reduction release_;
  bool enabled_ = true;
  std::uint64_t limited_frames_ = 0;
  AudioBuffer scratch_;

  State state_;
  std::vector<Reduction> window_;
  double gain_per_sum_;
  /// Frames until all that leaves was watched on its way in.
  std::size_t unwatched_ = 0;
};

}  // namespace soundstage
