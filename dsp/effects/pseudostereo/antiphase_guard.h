#pragma once

#include <soundstage/audio_view.h>

#include <algorithm>

#include "analysis/pair_meter.h"
#include "core/control_clock.h"
#include "core/smoother.h"

namespace soundstage {

/// Narrowing costs a source at most 3 dB, unless it is in antiphase. This notices such a sound at
/// any level, long before the verdict on the programme can change.
class AntiphaseGuard {
 public:
  explicit AntiphaseGuard(const ControlClock& clock)
      : meter_(clock.period()),
        approach_(approach(clock.seconds(), 0.008)),
        release_(clock.seconds() / 0.3),
        opening_(clock.seconds(), 0.003) {}

  void add(Input pair) { meter_.add(pair); }

  /// Returns whether the opening changed.
  bool tick() {
    powers_.follow(meter_.take(), approach_);
    const bool opposed = 2 * powers_.cross < kOpposed * powers_.total() - kSilentPower;
    opening_.aim(opposed ? 1 : std::max(0.0, opening_.target() - release_));
    return opening_.step();
  }

  /// From 0 to 1, at which nothing may be narrowed.
  double opening() const { return opening_.value(); }

  void reset() {
    meter_.reset();
    powers_ = {};
    opening_.aim(0);
    opening_.settle();
  }

 private:
  /// The correlation at which the difference has three times the power of the sum.
  static constexpr double kOpposed = -0.5;
  static constexpr double kSilentPower = 1e-12;

  PairMeter meter_;
  double approach_;
  double release_;
  PairPowers powers_;
  Smoother opening_;
};

}  // namespace soundstage
