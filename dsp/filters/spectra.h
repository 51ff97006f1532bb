#pragma once

#include <soundstage/audio_buffer.h>

#include <complex>
#include <cstddef>

namespace soundstage {

/// One spectrum from 0 Hz to the Nyquist frequency, real and imaginary parts apart.
struct Spectrum {
  std::complex<float> operator[](std::size_t k) const { return {re[k], im[k]}; }
  void set(std::size_t k, std::complex<double> gain) const {
    re[k] = static_cast<float>(gain.real());
    im[k] = static_cast<float>(gain.imag());
  }

  float* re;
  float* im;
};

/// Storage for spectra of one size, padded so that kernels can work in whole vectors.
class Spectra {
 public:
  Spectra(std::size_t count, std::size_t bins) : parts_(2 * count, bins) {}

  Spectrum operator[](std::size_t index) { return {parts_[2 * index], parts_[2 * index + 1]}; }
  std::size_t size() const { return parts_.channels() / 2; }
  std::size_t bins() const { return parts_.frames(); }
  void clear() { parts_.clear(); }

 private:
  AudioBuffer parts_;
};

}  // namespace soundstage
