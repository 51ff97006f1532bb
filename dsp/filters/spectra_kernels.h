#pragma once

#include <cstddef>
#include <span>

#include "filters/spectra.h"

namespace soundstage {

/// A sum of filtered signals.
struct FilteredSum {
  const Spectrum* responses;  ///< One for each signal.
  float gain;
  Spectrum sum;
};

/// Vector loops over spectra. They run past the last bin, into the padding, and an output may be
/// one of the inputs.
namespace kernels {

/// For one sum or two: sum += gain * each signal times its response.
void add_products(std::span<const Spectrum> signals, std::span<const FilteredSum> sums,
                  std::size_t bins);
/// out = a * b
void multiply_spectra(Spectrum a, Spectrum b, Spectrum out, std::size_t bins);
/// out = in, later by that share of the transform's length
void delay_spectrum(Spectrum in, double share, Spectrum out, std::size_t bins);
/// out = the magnitudes of the one, with the phases of the other
void take_phases(Spectrum magnitudes, Spectrum phases, Spectrum out, std::size_t bins);

}  // namespace kernels
}  // namespace soundstage
