#pragma once

#include <algorithm>
#include <cmath>

#include "core/units.h"
#include "effects/upmix/separator_kernels.h"

namespace soundstage {

/// Decides whether sound in antiphase was put there by a surround encoder. Spaced microphones and
/// reverberation also leave single bins in antiphase, and those must stay in front.
class MatrixSurroundDetector {
 public:
  explicit MatrixSurroundDetector(double hop_seconds)
      : approach_(static_cast<float>(approach(hop_seconds, kSeconds))) {}

  /// From 0 for ordinary stereo to 1 for encoded surrounds.
  float next(const separation::Totals& now) {
    average_.left += approach_ * (now.left - average_.left);
    average_.right += approach_ * (now.right - average_.right);
    average_.in_phase += approach_ * (now.in_phase - average_.in_phase);
    average_.antiphase += approach_ * (now.antiphase - average_.antiphase);
    average_.quadrature += approach_ * (now.quadrature - average_.quadrature);

    // Either the surrounds dominate, so that the whole signal is in antiphase...
    const double correlation =
        average_.in_phase / std::sqrt(double{average_.left} * average_.right + 1e-60);
    // ...or they play under a louder front, but what is out of phase is exactly opposed. Phases
    // that fall at random give a third here.
    const double opposed = average_.antiphase / (average_.antiphase + average_.quadrature +
                                                 1e-3 * (average_.left + average_.right) + 1e-30);
    return static_cast<float>(std::max(ramp(-correlation, 0.3, 0.6), ramp(opposed, 0.6, 0.75)));
  }

  void reset() { average_ = {}; }

 private:
  static constexpr double kSeconds = 0.06;

  float approach_;
  separation::Totals average_;
};

}  // namespace soundstage
