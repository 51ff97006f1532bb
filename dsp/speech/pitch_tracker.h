#pragma once

#include <soundstage/audio_buffer.h>

#include "filters/spectra.h"
#include "speech/bands.h"

namespace soundstage::dialogue {

/// Tells held notes from a voice, whose pitch is always moving. A steady partial turns its bin's
/// phase by the same angle in every hop, so the measure is how much that angle changes.
class PitchTracker {
 public:
  explicit PitchTracker(const Bands& bands);

  /// Sets the frame's steadiness and glide: the cosine and sine of the change, weighted by power.
  /// `powers` are the spectrum's own.
  void follow(Spectrum spectrum, const PerBand& powers, const Bands& bands, Frame& frame);
  void reset();

 private:
  std::size_t bins_;
  Spectra spectra_;
};

}  // namespace soundstage::dialogue
