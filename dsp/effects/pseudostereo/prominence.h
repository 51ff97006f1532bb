#pragma once

#include <algorithm>
#include <cmath>

#include "core/smoother.h"
#include "design/units.h"

namespace soundstage {

/// How loud the signal is against its recent peaks: 1 in an attack, falling to 0 as it decays.
class Prominence {
 public:
  explicit Prominence(double tick_seconds)
      : attack_(approach(tick_seconds, 0.002)),
        release_(approach(tick_seconds, 0.03)),
        forget_(approach(tick_seconds, 1.5)),
        value_(tick_seconds, 0.003) {}

  /// Takes the power of the last tick.
  double next(double power) {
    level_ += (power > level_ ? attack_ : release_) * (power - level_);
    peak_ = std::max({level_, peak_ - forget_ * peak_, kQuietestPeak});
    value_.aim(ramp(10 * std::log10(level_ / peak_ + 1e-9), -24, -4));
    value_.step();
    return value_.value();
  }

  void reset() {
    level_ = peak_ = 0;
    value_.aim(0);
    value_.settle();
  }

 private:
  /// -23 dBFS, so that a quiet passage does not come to count as loud.
  static constexpr double kQuietestPeak = 0.005;

  double attack_;
  double release_;
  double forget_;
  double level_ = 0;
  double peak_ = 0;
  Smoother value_;
};

}  // namespace soundstage
