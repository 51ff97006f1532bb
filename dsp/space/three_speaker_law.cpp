#include "space/three_speaker_law.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"
#include "space/localisation.h"
#include "space/widening.h"

namespace soundstage {

// Equation 74, in the order left, right, centre. Widening it to four is equation 81.
Matrix three_speaker_feeds(const Layout& output) {
  const Matrix feeds{{0.5, kRootHalf, 0.5}, {0.5, -kRootHalf, 0.5}, {kRootHalf, 0, -kRootHalf}};
  return route_widening(Layout::named("3.0"), output) * feeds;
}

// Equations 82 and 83 fit the law's centre and edges at bearings of 0 and 72 or 60 degrees, and dip
// by 0.2 or 0.3 dB between them. This is the member of their family that does not dip: the three
// points lie on the unit sphere, and so does the circle through them. Its edges are at 84 degrees.
Matrix three_speaker_law(const Layout& output) {
  // M, S and T by equations 78 and 79b, each brought from four decimals to a length of 1.
  const Vector3 centre = normalised({0.9611, 0, -0.2760});
  const Vector3 edge = normalised({0.5804, 0.7588, 0.2955});

  const Vector3 chord = centre - Vector3{edge.x, 0, edge.z};
  const double radius = (dot(chord, chord) + square(edge.y)) / (2 * chord.length());
  const Vector3 forward = radius * normalised(chord);
  const Vector3 hub = centre - forward;
  const Matrix signals{{0, forward.x, hub.x}, {radius, 0, 0}, {0, forward.z, hub.z}};

  return three_speaker_feeds(output) * signals;
}

BearingTable::BearingTable(const Layout& output) {
  // Here the centre loudspeaker of three falls silent, and the image goes no further.
  constexpr int kLastBearingDegrees = 100;
  const Matrix law = three_speaker_law(output);
  for (int bearing = 0; bearing <= kLastBearingDegrees; ++bearing) {
    const Matrix gains =
        law * Matrix{{std::sin(radians(bearing))}, {std::cos(radians(bearing))}, {1}};
    const double azimuth = localise(output, gains.values()).energy.azimuth_degrees();
    if (bearing > 0 && azimuth <= azimuths_degrees_.back()) break;
    azimuths_degrees_.push_back(azimuth);
  }
}

double BearingTable::bearing_for(double azimuth_degrees) const {
  const double size = std::abs(azimuth_degrees);
  const auto above =
      std::upper_bound(azimuths_degrees_.begin() + 1, azimuths_degrees_.end() - 1, size);
  const auto below = above - 1;
  return std::copysign(
      static_cast<double>(below - azimuths_degrees_.begin()) + ramp(size, *below, *above),
      azimuth_degrees);
}

}  // namespace soundstage
