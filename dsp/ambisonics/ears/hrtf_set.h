#pragma once

#include <array>
#include <string>
#include <vector>

#include "theory/localisation.h"

namespace soundstage {

/// A head's responses, as a SOFA file has them.
struct HrtfSet {
  struct Ear {
    std::vector<float> response;
    double delay_frames = 0;  ///< Ahead of the response.
  };
  struct Measurement {
    Vector3 direction;
    std::array<Ear, 2> ears;  ///< Left, then right.
  };

  /// Throws DesignError with the file's name and the cause.
  static HrtfSet read(const std::string& path);
  /// The set that libmysofa installs.
  static std::string default_path();

  const Measurement& nearest(Vector3 direction) const;

  double rate = 0;
  std::vector<Measurement> measurements;
};

}  // namespace soundstage
