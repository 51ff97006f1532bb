#pragma once

#include <soundstage/layout.h>

#include <vector>

#include "design/matrix.h"

// Gerzon's panning law for three loudspeakers, as a matrix on B-format (US 5,671,287, FIG. 26), so
// that whatever turns a sound field moves a source along the law.

namespace soundstage {

/// From the sum M, the difference S and the third signal T to a front stage of three or more.
Matrix three_speaker_feeds(const Layout& output);

/// To a front stage of three or more loudspeakers, from sin(bearing), cos(bearing) and 1. The power
/// is 1 at every bearing, and a bearing of 90 degrees is all but at the left end of three.
Matrix three_speaker_law(const Layout& output);

/// Finds the bearing at which a source is heard from a given direction.
class BearingTable {
 public:
  explicit BearingTable(const Layout& output);

  /// In degrees. Beyond the stage it is the bearing of its end. Does not allocate.
  double bearing_for(double azimuth_degrees) const;
  /// The azimuth of the stage's left end.
  double reach_degrees() const { return azimuths_degrees_.back(); }

 private:
  std::vector<double> azimuths_degrees_;  // of the energy vector, for each degree of bearing
};

}  // namespace soundstage
