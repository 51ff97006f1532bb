#pragma once

#include <complex>

#include "filters/section.h"

namespace soundstage {

/// The gain and phase at a frequency as Section::warp() gives it.
inline std::complex<double> response_of(const Section& filter, double warped) {
  const std::complex<double> s(0, warped / filter.corner);
  return ((filter.high * s + filter.band) * s + filter.low) / ((s + filter.damping) * s + 1.0);
}

}  // namespace soundstage
