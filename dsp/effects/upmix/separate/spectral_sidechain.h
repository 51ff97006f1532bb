#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "effects/upmix/separate/matrix_surround_detector.h"
#include "effects/upmix/separate/room_detector.h"
#include "filters/stft.h"

namespace soundstage {

/// What only a spectrum can tell, for a method that has none: over the whole band, a delay between
/// the channels looks like an encoder for one note and like ambience for the next. It only listens,
/// so it delays nothing.
class SpectralSidechain {
 public:
  SpectralSidechain(int rate, double lowest_hertz);

  /// `width` is the gain that the difference signal has had.
  void listen(Input stereo, float width);
  void reset();

  const MatrixSurroundDetector& matrix_surround() const { return matrix_surround_; }
  /// The most of the power that may be ambience, from 0 for a delayed source to 1.
  double ambient_share() const { return ambient_share_; }

 private:
  void look(float width);
  void weigh_ambience(separation::Directions directions);

  Stft stft_;
  double step_seconds_;
  MatrixSurroundDetector matrix_surround_;
  RoomDetector room_;
  std::size_t lowest_bin_;
  Spectra spectra_;
  AudioBuffer now_;
  AudioBuffer smooth_;
  AudioBuffer directions_;
  std::size_t hops_ = 0;  // since the last look
  double power_ = 0;
  double diffuse_power_ = 0;
  double ambient_share_ = 0;
};

}  // namespace soundstage
