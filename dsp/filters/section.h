#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "design/units.h"

namespace soundstage {

/// A second-order filter: the bilinear transform of
/// (high s^2 + band s + low) / (s^2 + damping s + 1), with s = j at the corner.
/// The default passes its input unchanged.
struct Section {
  double corner = 1;  ///< As warp() gives it.
  double damping = 2;
  double high = 1;
  double band = 2;
  double low = 1;

  /// Two equal first-order filters in a row.
  static constexpr double kDoublePole = 2;
  static constexpr double kButterworth = kRoot2;

  /// A frequency that does not fit below the Nyquist frequency is held just under it.
  static double warp(double hertz, int rate) {
    return std::tan(kPi * std::min(hertz / rate, 0.48));
  }

  static Section lowpass(double corner, double damping) { return {corner, damping, 0, 0, 1}; }
  static Section highpass(double corner, double damping) { return {corner, damping, 1, 0, 0}; }
  static Section allpass(double corner, double damping) {
    return {corner, damping, 1, -damping, 1};
  }

  /// With a gain of 1 at the corner.
  static Section bandpass(double corner, double damping) {
    return {corner, damping, 0, damping, 0};
  }
  /// A double pole with a zero on it.
  static Section first_order_lowpass(double corner) { return {corner, kDoublePole, 0, 1, 1}; }
  static Section first_order_highpass(double corner) { return {corner, kDoublePole, 1, 1, 0}; }

  static constexpr std::size_t kCoefficients = 7;

  /// For SectionLanes, in the order of its members.
  std::array<float, kCoefficients> coefficients() const {
    // The integrators put out a1 band + a2 gap, and low + a2 band + a3 gap.
    const double a1 = 1 / (1 + corner * (corner + damping));
    const double a2 = corner * a1;
    const double a3 = corner * a2;
    const double of_band = band - damping * high;
    const double of_low = low - high;
    const std::array values{
        2 * a1 - 2, 2 * a2, 2 * a3, high, of_band * a1 + of_low * a2, of_band * a2 + of_low * a3,
        of_low};
    std::array<float, kCoefficients> rounded;
    std::transform(values.begin(), values.end(), rounded.begin(),
                   [](double value) { return static_cast<float>(value); });
    return rounded;
  }

  Section scaled(double gain) const {
    return {corner, damping, gain * high, gain * band, gain * low};
  }
};

}  // namespace soundstage
