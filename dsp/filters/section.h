#pragma once

#include <algorithm>
#include <cmath>

#include "core/units.h"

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
  static double warp(double hertz, int rate) { return std::tan(kPi * std::min(hertz / rate, 0.48)); }

  static Section lowpass(double corner, double damping) { return {corner, damping, 0, 0, 1}; }
  static Section highpass(double corner, double damping) { return {corner, damping, 1, 0, 0}; }
  static Section allpass(double corner, double damping) { return {corner, damping, 1, -damping, 1}; }

  Section scaled(double gain) const { return {corner, damping, gain * high, gain * band, gain * low}; }
};

}  // namespace soundstage
