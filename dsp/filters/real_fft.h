#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "filters/complex_fft.h"
#include "filters/spectra.h"

namespace soundstage {

/// The FFT of a real signal, as a complex FFT of half the size and one vector pass. That is faster
/// than the libraries' real transforms, and leaves real and imaginary parts apart for the kernels.
class RealFft {
 public:
  /// `size` is a multiple of 32.
  explicit RealFft(std::size_t size);

  /// The size nearest to `frames` that transforms quickly: 1, 1.25 or 1.5 times a power of two.
  static std::size_t fast_size_near(double frames);

  std::size_t size() const { return size_; }
  std::size_t bins() const { return size_ / 2 + 1; }

  /// `signal` is the start of a channel of an AudioBuffer.
  void forward(const float* signal, Spectrum spectrum);
  /// Gives size() times the signal.
  void inverse(Spectrum spectrum, float* signal);

 private:
  std::size_t size_;
  ComplexFft half_;
  AudioBuffer packed_;
  Spectra twiddles_;
};

}  // namespace soundstage
