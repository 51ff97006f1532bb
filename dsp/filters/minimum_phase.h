#pragma once

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/kernels.h"
#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage {

/// Finds the short filter with the least delay for a given magnitude, from its cepstrum. It is
/// quick, and only its constructor allocates.
class MinimumPhase {
 public:
  /// `size` is that of the transform on whose bins the magnitude is given: at least twice `taps`.
  MinimumPhase(std::size_t size, std::size_t taps)
      : fft_(size), log_gains_(1, fft_.bins()), cepstrum_(1, size), weights_(taps) {
    // The cepstrum fades out, which smooths what so few taps could not follow.
    for (std::size_t n = 0; n < taps; ++n) {
      const double fade = std::cos(kPi / 2 * ramp(static_cast<double>(n) / taps, 0.5, 1));
      weights_[n] = static_cast<float>(2.0 * n * square(fade) / size);
    }
  }

  /// Where the natural logarithm of each bin's gain is to be written.
  float* log_gains() { return log_gains_[0].re; }

  /// Writes the taps, the last first.
  void find(std::span<float> reversed) {
    float* const cepstrum = cepstrum_[0];
    fft_.inverse(log_gains_[0], cepstrum);
    float* const first = &reversed.back();
    *first = std::exp(cepstrum[0] / fft_.size());
    kernels::multiply(cepstrum, weights_.data(), cepstrum, weights_.size());
    for (std::size_t n = 1; n < reversed.size(); ++n)
      *(first - n) = kernels::dot(cepstrum + 1, first - n + 1, n) / n;
  }

 private:
  RealFft fft_;
  Spectra log_gains_;
  AudioBuffer cepstrum_;
  std::vector<float> weights_;
};

}  // namespace soundstage
