#pragma once

#include <cstddef>

#include "design/matrix.h"

// The phase-amplitude matrices, in QuadratureNetwork's real form: the columns are the channels,
// and then the channels leading by 90 degrees. Sound fields are first-order AmbiX.

namespace soundstage::phased {

/// These throw DesignError for a count that the system does not have.
Matrix uhj_encoder(std::size_t channels);
Matrix uhj_decoder(std::size_t channels);
/// The channels are the omnidirectional signal, the phasor and its conjugate.
Matrix umx_encoder(std::size_t channels);
Matrix umx_decoder(std::size_t channels);

/// The decode of plain stereo is the first plus the width times the second.
Matrix super_stereo_sum();
Matrix super_stereo_difference();

/// The same gains with a further lead of 90 degrees.
Matrix leading(const Matrix& gains);

/// Two channels cannot give a true velocity at every frequency, so their decodes have shelves.
/// These are the gains below 400 Hz; above, they are 1.
struct Shelves {
  double pressure;
  double velocity;
  double bias;
};
inline constexpr double kShelfHertz = 400;
inline constexpr Shelves kUhjShelves{0.646, 1.263, 0.775};
/// The velocity doubles, to its true size, and the power stays.
inline constexpr Shelves kUmxShelves{0.63246, 1.26491, 1.26491};

}  // namespace soundstage::phased
