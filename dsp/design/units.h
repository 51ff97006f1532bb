#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

namespace soundstage {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kRoot2 = std::numbers::sqrt2;
inline constexpr double kRootHalf = kRoot2 / 2;

inline constexpr double kSpeedOfSound = 343;  // metres a second

constexpr double radians(double angle_degrees) {
  return angle_degrees * kPi / 180;
}
constexpr double degrees(double angle_radians) {
  return angle_radians * 180 / kPi;
}
constexpr double square(double x) {
  return x * x;
}

inline double amplitude_from_db(double db) {
  return std::pow(10.0, db / 20);
}

/// Of a level that is off at the bottom of its range.
inline double gain_of_level(double level_db, double off_db) {
  return level_db > off_db ? amplitude_from_db(level_db) : 0;
}

inline std::size_t frames_in(double seconds, int rate) {
  return static_cast<std::size_t>(std::lround(seconds * rate));
}

/// How far a one-pole average with that time constant moves toward its input in one step.
inline double approach(double step_seconds, double time_constant_seconds) {
  return -std::expm1(-step_seconds / time_constant_seconds);
}

/// 0 at `from`, 1 at `to`, straight between them and level beyond.
constexpr double ramp(double x, double from, double to) {
  const double along = (x - from) / (to - from);
  return along > 1 ? 1 : along > 0 ? along : 0;
}

}  // namespace soundstage
