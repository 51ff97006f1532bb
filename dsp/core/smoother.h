#pragma once

#include <cmath>

#include "design/units.h"

namespace soundstage {

/// A filter's corner moves in a step on each tick, so it must move more slowly than a gain.
inline constexpr double kCornerGlideSeconds = 0.08;

/// Follows a target through two equal one-pole filters, so that neither the value nor its slope
/// jumps, however often the target does. It lands exactly on the target in the end.
class Smoother {
 public:
  /// With the default time constant a change is half done in 13 ms and 99% done in 53 ms.
  explicit Smoother(double step_seconds, double time_constant_seconds = 0.008)
      : approach_(approach(step_seconds, time_constant_seconds)) {}

  void aim(double target) { target_ = target; }
  /// Jumps to the target.
  void settle() { inner_ = value_ = target_; }

  /// Moves one step, and returns whether the value changed.
  bool step() {
    if (value_ == target_ && inner_ == target_) return false;
    inner_ += approach_ * (target_ - inner_);
    value_ += approach_ * (inner_ - value_);
    if (std::abs(value_ - target_) + std::abs(inner_ - target_) < kCloseEnough) settle();
    return true;
  }

  double value() const { return value_; }
  double target() const { return target_; }

 private:
  static constexpr double kCloseEnough = 1e-7;

  double approach_;
  double target_ = 0;
  double inner_ = 0;
  double value_ = 0;
};

/// Steps them all, and returns whether any changed.
template <class... Smoothers>
bool step_all(Smoothers&... smoothers) {
  return (static_cast<int>(smoothers.step()) | ...) != 0;
}

template <class... Smoothers>
void settle_all(Smoothers&... smoothers) {
  (smoothers.settle(), ...);
}

}  // namespace soundstage
