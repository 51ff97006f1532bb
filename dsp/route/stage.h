#pragma once

#include <soundstage/audio_view.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "core/control_clock.h"

// A route carries numbered signals: at first the input's channels. Each stage changes some, adds
// more behind them, or makes a new set of them all.

namespace soundstage {

/// The one clock of a route. Its ticks come every 2 ms while something moves, and every fifth or so
/// is a slow one.
class RouteClock {
 public:
  explicit RouteClock(int rate)
      : rate_(rate),
        grid_(rate, 0.002),
        slow_period_(period() * std::clamp<std::size_t>(kBlockFrames / period(), 1, 5)) {}

  int rate() const { return rate_; }
  std::size_t period() const { return grid_.period(); }
  double seconds() const { return grid_.seconds(); }
  std::size_t slow_period() const { return slow_period_; }
  double slow_seconds() const { return static_cast<double>(slow_period_) / rate_; }

  /// Frames since the last slow tick was due.
  std::size_t phase() const { return phase_; }
  void advance(std::size_t frames) { phase_ = (phase_ + frames) % slow_period_; }
  void reset() { phase_ = 0; }

 private:
  int rate_;
  ControlClock grid_;
  std::size_t slow_period_;
  std::size_t phase_ = 0;
};

/// Which ticks a part needs from now on. It may get more, and gets the next after any new settings.
enum class Ticks { kNone, kSlow, kAll };

constexpr Ticks ticks_while(bool moving) {
  return moving ? Ticks::kAll : Ticks::kNone;
}

/// Whatever runs on a route's clock. One that has settings takes them as targets, in a method
/// `void aim(const Settings&) noexcept`. They are within their ranges.
class Control {
 public:
  Control() = default;
  Control(const Control&) = delete;
  Control& operator=(const Control&) = delete;
  virtual ~Control() = default;

  /// Forgets all audio and jumps to the targets.
  virtual void restart() noexcept {}
  /// Sets the coefficients for the next period.
  virtual Ticks tick() noexcept { return Ticks::kNone; }
};

/// A step that works on samples.
class Stage : public Control {
 public:
  /// Returns the signals that go on, which are valid until the next call: `out`, or `in`, or a
  /// Patch of both.
  virtual Input process(Input in, Output out) noexcept = 0;

  /// How many channels `out` has.
  virtual std::size_t writes() const { return 0; }
  /// How many signals go on.
  virtual std::size_t signals_after(std::size_t before) const { return before; }
  virtual std::size_t latency() const noexcept { return 0; }
  /// The most frames that the next call may bring.
  virtual std::size_t room() const noexcept { return kBlockFrames; }
};

/// A step that only hears the signals. It hears them ahead of any transform that is still open, so
/// that it does not part two spectral stages.
class Listener : public Stage {
 public:
  virtual void hear(Input in) noexcept = 0;
  Input process(Input in, Output /*out*/) noexcept final {
    hear(in);
    return in;
  }
};

/// The numbers of a left and a right signal.
using SignalPair = std::array<std::size_t, 2>;

/// Those two of the signals, for as long as this lives.
class PairView {
 public:
  PairView(Input in, SignalPair pair) : planes_{in[pair[0]], in[pair[1]]}, frames_(in.frames()) {}

  operator Input() const { return {planes_.data(), planes_.size(), frames_}; }

 private:
  std::array<const float*, 2> planes_;
  std::size_t frames_;
};

/// Passes signals on by pointer, with some replaced or added.
class Patch {
 public:
  explicit Patch(std::size_t signals) : planes_(signals) {}

  Patch& take(Input in) {
    frames_ = in.frames();
    for (std::size_t c = 0; c < in.channels(); ++c) planes_[c] = in[c];
    return *this;
  }
  Patch& put(std::size_t signal, const float* samples) {
    planes_[signal] = samples;
    return *this;
  }
  /// Each channel of `block` becomes a signal, from `first` on.
  Patch& put(std::size_t first, Input block) {
    for (std::size_t c = 0; c < block.channels(); ++c) planes_[first + c] = block[c];
    return *this;
  }
  Patch& put(SignalPair pair, Input block) { return put(pair[0], block[0]).put(pair[1], block[1]); }

  std::size_t size() const { return planes_.size(); }
  Input view() const { return {planes_.data(), planes_.size(), frames_}; }

 private:
  std::vector<const float*> planes_;
  std::size_t frames_ = 0;
};

}  // namespace soundstage
