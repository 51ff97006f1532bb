#pragma once

#include <cstddef>

#include "effects/upmix/separate/ambience_kernels.h"

namespace soundstage {

/// Tells a room from the way that the directions of coherent bins scatter, over all frequencies and
/// the last second or so. One bin cannot tell: a held note and its reverberation are as coherent as
/// the note alone.
///
/// Panned sources lie along the sphere's equator, and a delay draws a ring round its leftward axis.
/// Only reverberation scatters every way alike: in a cloud round the direct sound, or over the
/// whole sphere where there is none.
class RoomDetector {
 public:
  RoomDetector(std::size_t window_frames, int rate, double step_seconds);

  /// How many of the lowest bins it reads.
  std::size_t bins() const { return bins_; }

  const separation::Room& next(separation::Directions directions);
  void reset();

 private:
  void find_source();
  void find_reverberation(const separation::Moments& now);

  std::size_t bins_;
  std::size_t low_bins_;
  float approach_;
  float rise_;
  separation::Moments average_;
  separation::Moments low_average_;
  separation::Room room_;
};

}  // namespace soundstage
