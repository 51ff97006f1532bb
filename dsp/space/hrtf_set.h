#pragma once

#include <array>
#include <vector>

#include "space/vector3.h"

namespace soundstage {

/// A head's responses from many directions.
struct HrtfSet {
  struct Ear {
    std::vector<float> response;
    double delay_frames = 0;  ///< Ahead of the response.
  };
  struct Measurement {
    Vector3 direction;
    std::array<Ear, 2> ears;  ///< Left, then right.
  };

  const Measurement& nearest(Vector3 direction) const;

  double rate = 0;
  std::vector<Measurement> measurements;
};

}  // namespace soundstage
