#pragma once

#include <complex>

namespace soundstage::test {

/// Where two channels place a sound, whatever their angles: the parts of (L - R) / (L + R).
struct StereoImage {
  double position = 0;   ///< 1 at the left loudspeaker, -1 at the right.
  double phasiness = 0;  ///< Positive when the left channel leads.
};

inline StereoImage stereo_image(std::complex<double> left, std::complex<double> right) {
  const std::complex<double> ratio = (left - right) / (left + right);
  return {ratio.real(), ratio.imag()};
}

}  // namespace soundstage::test
