#pragma once

#include <algorithm>
#include <cmath>

namespace soundstage {

/// Follows the level of a programme and of the noise behind it, and tells its pauses.
class ProgrammeLevel {
 public:
  /// -80 dBFS. Below it there is only dither.
  static constexpr double kSilentPower = 1e-8;

  /// Takes the power of the last `seconds`. Returns false in a pause, through which power() holds.
  bool hear(double power, double seconds) {
    const bool sounding =
        power > std::max(kSilentPower, std::min(kPauseShare * power_, kOverFloor * floor()));
    if (sounding) follow(power_, power, seconds, power > power_ ? kRiseSeconds : kFallSeconds);

    follow(quick_, power, seconds, floor() == HUGE_VAL ? 0 : kQuickSeconds);
    least_ = std::min(least_, quick_);
    if ((stretch_seconds_ += seconds) >= kStretchSeconds) {
      least_before_ = least_;
      least_ = quick_;
      stretch_seconds_ = 0;
    }
    return sounding;
  }

  double power() const { return power_; }
  /// What the power has not fallen below in the last second or two.
  double floor() const { return std::min(least_, least_before_); }
  /// 30 dB under the programme: the hiss between items, before it has been learnt as the floor.
  bool is_faint(double power) const { return power < 1e-3 * power_; }

 private:
  /// A pause is 16 dB under the programme, and within 6 dB of the floor.
  static constexpr double kPauseShare = 0.025;
  static constexpr double kOverFloor = 4;
  static constexpr double kRiseSeconds = 0.3;
  static constexpr double kFallSeconds = 2;
  static constexpr double kQuickSeconds = 0.04;
  static constexpr double kStretchSeconds = 1;

  static void follow(double& value, double now, double seconds, double time_constant) {
    value += seconds / (seconds + time_constant) * (now - value);
  }

  double power_ = 0;
  double quick_ = 0;
  double least_ = HUGE_VAL;
  double least_before_ = HUGE_VAL;
  double stretch_seconds_ = 0;
};

}  // namespace soundstage
