#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "filters/spectra_kernels.h"
#include "space/ear_filters.h"

namespace soundstage {

/// Filters many channels into two between the analysis and the synthesis of an Stft, which spares
/// each channel two transforms. It is a convolution only for responses that keep close to time
/// zero, as a head's do.
class SpectralFilters {
 public:
  /// `inputs` holds the spectrum of each channel, in frames of that `size`. A channel that has a
  /// path to one output has one to the other.
  SpectralFilters(const CentredPaths& filters, std::span<const Spectrum> inputs, std::size_t size);

  void apply();
  Spectrum operator[](std::size_t output) { return sums_[output]; }

 private:
  Spectra responses_;
  std::vector<Spectrum> inputs_;
  std::array<std::vector<Spectrum>, 2> by_output_;  // the response for each input
  Spectra sums_;
};

}  // namespace soundstage
