#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "design/matrix.h"

// Gerzon's energy-preserving decoders (US 5,594,800), each of which gives a front stage one more
// loudspeaker. They are symmetric, so they turn the sums and the differences of left-right pairs
// separately, and a few angles describe them. Channels run from left to right.

namespace soundstage {

/// Three, four or five loudspeakers, placed symmetrically about the front.
struct FrontStage {
  std::size_t speakers = 3;
  double outer_degrees = 0;
  double inner_degrees = 0;  ///< Unused with three loudspeakers.

  /// The stage for which the patent prints its figures.
  static FrontStage reference(std::size_t speakers);

  std::vector<double> azimuths_degrees() const;
};

/// The angles of a decoder in degrees, by the number of loudspeakers that it feeds:
///
///   3  phi, which shares the sum between the centre (0) and the outer pair (90)
///   4  phi_3, which turns the sums, and phi_D, which shares the difference between the pairs
///   5  the longitude and latitude of the unit vector (a, b, c), in which four equal feeds come
///      out; phi_4, which turns the sums about it; and phi_5, which turns the differences
using DecoderAngles = std::vector<double>;

/// The improvement decoder's phi, asin(1 / sqrt 3). It needs no solving: on three loudspeakers at
/// any width, it gives the centre and the edges energy vectors of one length, and those between
/// them longer ones.
inline constexpr double kImprovementAngleDegrees = 35.264389682754654;

/// From a stage of `speakers` - 1 to one of `speakers`. Its columns are orthonormal.
Matrix widening_decoder(std::size_t speakers, const DecoderAngles& angles);

/// The patent's preservation decoder for FrontStage::reference(). Its transmission formats are
/// defined by these rounded figures, so they are not solved for afresh.
DecoderAngles published_angles(std::size_t speakers);

/// The angles at which a sound on any one or two loudspeakers of the smaller stage still has its
/// velocity and energy vectors in one direction on `stage`. Nothing if the stage is too wide.
std::optional<DecoderAngles> solve_preservation(const FrontStage& stage);

}  // namespace soundstage
