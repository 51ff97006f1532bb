#pragma once

#include <soundstage/audio_view.h>

#include <algorithm>
#include <cstddef>

#include "core/flush_denormals.h"

namespace soundstage {

/// The most frames that any inner stage sees at once: few enough to stay in the first-level cache.
inline constexpr std::size_t kBlockFrames = 512;

/// Cuts audio into blocks on a grid of about a millisecond, counted in frames from the start of
/// the stream, so that control signals do not depend on buffer sizes.
class ControlClock {
 public:
  /// Whole vectors, so that a block between two ticks has no slow tail.
  explicit ControlClock(int rate, double tick_seconds = 0.001)
      : period_(std::clamp<std::size_t>(static_cast<std::size_t>(rate * tick_seconds + 8) / 16 * 16,
                                        16, kBlockFrames)),
        seconds_(static_cast<double>(period_) / rate) {}

  std::size_t period() const { return period_; }
  double seconds() const { return seconds_; }

  /// Makes the ticks run again after they have stopped.
  void wake() { awake_ = true; }

  void reset() {
    phase_ = 0;
    awake_ = true;
  }

  /// Calls `tick()` on each grid point and `render(in, out)` for the audio between them, with
  /// denormals flushed. Once `tick` returns false, nothing is moving: it is not called again until
  /// wake(), and blocks grow to kBlockFrames.
  template <class Tick, class Render>
  void run(Input in, Output out, Tick&& tick, Render&& render) {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < out.frames();) {
      if (awake_ && phase_ == 0) awake_ = tick();
      const std::size_t frames =
          std::min(out.frames() - done, awake_ ? period_ - phase_ : kBlockFrames);
      render(in.slice(done, frames), out.slice(done, frames));
      phase_ = phase_ + frames == period_ ? 0 : (phase_ + frames) % period_;
      done += frames;
    }
  }

 private:
  std::size_t period_;
  double seconds_;
  std::size_t phase_ = 0;
  bool awake_ = true;
};

}  // namespace soundstage
