#pragma once

#include <cstddef>

#include "filters/spectra.h"

/// The loops over bins of the active downmix. They work in whole vectors and read a bin beyond
/// either end, so all arrays are channels of an AudioBuffer.
namespace soundstage::keeping {

/// The power in each bin of a mix.
struct Powers {
  float* wanted;  ///< The sum of its channels' powers.
  float* mixed;   ///< What is left when they are added.
};

/// total += gain * |spectrum|²
void add_power(Spectrum spectrum, float gain, float* total, std::size_t bins);
/// total += |plain + j leading|²
void add_joint_power(Spectrum plain, Spectrum leading, float* total, std::size_t bins);

/// How much of each bin must be added to it, for the mix to have the wanted power over three bins
/// of both frames.
void find_corrections(Powers now, Powers before, float* corrections, std::size_t bins);

}  // namespace soundstage::keeping
