#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

#include "design/matrix.h"
#include "space/vector3.h"

namespace soundstage {

/// The loudspeakers, harmonics and source directions that a decoder is designed over. Within it a
/// decoder is a matrix of its loudspeakers by its harmonics.
///
/// A flat layout is designed in two dimensions, from the harmonics of the azimuth alone.
struct DesignSpace {
  /// `complete_order` is the highest at which the input has every harmonic; above it, it has only
  /// those of the azimuth.
  DesignSpace(const Layout& layout, int order, int complete_order);

  /// A row of this space's harmonics for each direction.
  Matrix encode(const std::vector<Vector3>& directions) const;
  /// The power that a decoder gives to each source.
  std::vector<double> powers(const Matrix& decoder) const;
  /// Scales a decoder so that those have a mean of 1 where the layout can place them.
  void normalise(Matrix& decoder) const;
  /// To all of the layout's channels, from all AmbiX channels.
  Matrix expand(const Matrix& decoder) const;

  int order;
  bool flat;
  std::size_t output_channels;
  std::vector<std::size_t> outputs;  ///< The channel of each loudspeaker.
  std::vector<Vector3> speakers;
  std::vector<std::size_t> acns;  ///< The channel of each harmonic.
  /// Scales each harmonic to a mean square of 1 over the circle or the sphere.
  std::vector<double> scales;

  std::vector<Vector3> sources;
  std::vector<double> areas;  ///< They add up to 1.
  std::vector<Vector3>
      targets;                ///< A source below the lowest loudspeakers is aimed at their level.
  std::vector<double> reach;  ///< From 1, among the loudspeakers, toward 0 far from them.
  Matrix encoded;             ///< Of the sources.
};

}  // namespace soundstage
