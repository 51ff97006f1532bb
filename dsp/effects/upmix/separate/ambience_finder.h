#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <vector>

#include "effects/upmix/separate/ambience_kernels.h"
#include "effects/upmix/separate/room_detector.h"

namespace soundstage {

/// Finds the gains of each cell. An average short enough to follow speech sees
/// direction in any noise and takes the reverberation of a note for the note, so this also draws on
/// wider and slower evidence.
class AmbienceFinder {
 public:
  /// `covariance_approach` is how far the covariance moves in one hop, of half a window.
  AmbienceFinder(std::size_t window_frames, int rate, double covariance_approach);

  const separation::Cells& cells() const { return cells_; }

  /// Returns the axis to which `gains.off_axis` refers, if that is to be used.
  separation::Axis find_gains(separation::Directions directions, const Extraction& extraction,
                              separation::Gains gains);
  void reset();

 private:
  float doubt_treble(const float* diffuse_power);

  float noise_diffuse_;
  float approach_;
  RoomDetector room_;
  separation::Cells cells_;
  AudioBuffer means_;
  AudioBuffer diffuse_;
  AudioBuffer ranges_;  // masks of the middle and the treble, and the treble's bins in each cell
  std::vector<float> recent_treble_;
  std::size_t oldest_ = 0;
};

}  // namespace soundstage
