#pragma once

#include <cstddef>
#include <span>

#include "design/matrix.h"

// Decoders that put a front stage on more loudspeakers. Channels run from left to right.

namespace soundstage {

inline constexpr std::size_t kMostFrontSpeakers = 16;

/// Energy-preserving, from a stage of `inputs` to the 2 to 16 loudspeakers at `azimuths_degrees`,
/// which are no fewer. Without azimuths it is for the patent's reference stages. Each pair counts
/// as symmetric, at the mean of its two angles. Throws DesignError, naming the angles, if no
/// decoder suits up to five of them; more get the decoder for even spacing instead.
Matrix preservation_decoder(std::size_t inputs, std::size_t speakers,
                            std::span<const double> azimuths_degrees = {});

enum class Band { kMiddle, kTreble };

/// The same for 3 or 4 inputs and more loudspeakers, but its first step is an improvement decoder:
/// steadier in the middle band, and wider in the treble.
Matrix improvement_decoder(std::size_t inputs, std::size_t speakers, Band band,
                           std::span<const double> azimuths_degrees = {});

/// The phi at which stereo meets three loudspeakers: midway between the best below and above 5 kHz.
inline constexpr double kTransmissionAngleDegrees = 45;

/// The 3x2 decoder at angle phi, with rows left, centre and right: the sum goes to the centre at
/// 0 degrees and to the outer pair at 90. `gains` is 3x2 already, so nothing is allocated.
void stereo_decoder(double phi_degrees, Matrix& gains);

}  // namespace soundstage
