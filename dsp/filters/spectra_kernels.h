#pragma once

#include <cstddef>
#include <span>

#include "filters/spectra.h"

namespace soundstage {

/// One term of a sum of filtered signals.
struct Product {
  Spectrum signal;
  Spectrum response;
};

/// Vector loops over spectra. They run past the last bin, into the padding, and an output may be
/// one of the inputs.
namespace kernels {

/// Few enough for the processor to see each spectrum as a stream, and fetch it ahead.
inline constexpr std::size_t kProductsAtOnce = 6;

/// sum += gain * the sum of the products
void add_products(std::span<const Product> products, float gain, Spectrum sum, std::size_t bins);
/// out = a * b
void multiply_spectra(Spectrum a, Spectrum b, Spectrum out, std::size_t bins);
/// out = in, later by that share of the transform's length
void delay_spectrum(Spectrum in, double share, Spectrum out, std::size_t bins);
/// out = the magnitudes of the one, with the phases of the other
void take_phases(Spectrum magnitudes, Spectrum phases, Spectrum out, std::size_t bins);

}  // namespace kernels
}  // namespace soundstage
