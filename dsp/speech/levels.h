#pragma once

#include <cmath>

namespace soundstage::dialogue {

/// Stands in for silence, so that its level is a number.
inline constexpr double kNoPower = 1e-12;

/// LUFS, if the power is K-weighted.
inline double db_of_power(double power) {
  return 10 * std::log10(power + kNoPower);
}

inline double power_of_db(double db) {
  return std::pow(10, db / 10);
}

/// A mean of the recent past that stands still while nothing has weight.
struct GatedMean {
  void add(double sample, double sample_weight, double forgotten) {
    weight += sample_weight - forgotten * weight;
    if (sample_weight > 0) value += sample_weight / weight * (sample - value);
  }

  double value = 0;
  double weight = 0;
};

}  // namespace soundstage::dialogue
