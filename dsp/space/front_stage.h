#pragma once

#include <cstddef>
#include <span>

#include "core/matrix.h"

// Decoders that put a front stage on more loudspeakers. Channels run from left to right.

namespace soundstage {

/// Energy-preserving, from a stage of `inputs` (1 to 5) to the 2 to 5 loudspeakers at
/// `azimuths_degrees`, which are no fewer. Without azimuths it has the patent's reference
/// parameters. Each pair counts as symmetric, at the mean of its two angles. Throws DesignError,
/// naming the angles, if no decoder suits them.
Matrix preservation_decoder(std::size_t inputs, std::size_t speakers,
                            std::span<const double> azimuths_degrees = {});

/// The 3x2 decoder at angle phi, with rows left, centre and right: the sum goes to the centre at
/// 0 degrees and to the outer pair at 90. `gains` is 3x2 already, so nothing is allocated.
void stereo_decoder(double phi_degrees, Matrix& gains);

}  // namespace soundstage
