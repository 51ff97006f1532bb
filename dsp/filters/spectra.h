#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

namespace soundstage {

/// One spectrum from 0 Hz to the Nyquist frequency, real and imaginary parts apart.
struct Spectrum {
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
