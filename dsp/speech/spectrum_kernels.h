#pragma once

#include <cstddef>

#include "filters/spectra.h"

/// Vector loops over spectra. They work in whole vectors, into the padding of an AudioBuffer.
namespace soundstage::dialogue {

/// sum = scale * (a + b), difference = scale * (a - b). They may be a and b.
void sum_and_difference(Spectrum a, Spectrum b, float scale, Spectrum sum, Spectrum difference,
                        std::size_t bins);
/// out = the real part of a * conj(b)
void cross_power(Spectrum a, Spectrum b, float* out, std::size_t bins);
/// How much the turn of each bin's phase from hop to hop has changed, as a phasor with the length
/// of the bin's power. It keeps the last phase and turn, as unit phasors.
void change_of_turn(Spectrum now, Spectrum last_phase, Spectrum last_turn, Spectrum change,
                    std::size_t bins);

}  // namespace soundstage::dialogue
