#pragma once

#include <array>
#include <vector>

#include "space/vector3.h"

namespace soundstage {

/// A head's responses from many directions, in the open or in a room.
struct HrtfSet {
  static constexpr int kLongestSeconds = 2;

  struct Ear {
    std::vector<float> response;
    double delay_frames = 0;  ///< Ahead of the response.
  };
  struct Measurement {
    Vector3 direction;
    std::array<Ear, 2> ears;  ///< Left, then right.
    /// In a room, the direction of this loudspeaker before the head was turned.
    Vector3 home{};

    /// The frame of the responses at which sound first reaches an ear.
    std::size_t onset() const;
  };

  const Measurement& nearest(Vector3 direction) const;

  double rate = 0;
  std::vector<Measurement> measurements;
  bool is_room = false;  ///< The responses are to be played as they are.
};

}  // namespace soundstage
