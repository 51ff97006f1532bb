#pragma once

#include <array>

#include "effects/analyse/passage.h"
#include "speech/speech_finder.h"

namespace soundstage::analyse {

/// Measures how far a voice's partials are where they were a tenth and a fifth of a second ago. A
/// singer holds notes and comes back to them, and the pitch of talk never rests. It does the same
/// for the background, which under a singer is music.
class NoteMeter {
 public:
  NoteMeter(const dialogue::SpeechFinder& finder, int rate);

  /// The sum of two spectra from one of the finder's groups.
  struct Place {
    Spectrum a;
    Spectrum b;
    std::size_t group;
  };

  /// For each frame. `presence` says how sure it is that the voice sounds.
  Sustain hear(const Place& voice, const Place& background, double presence);

 private:
  static constexpr std::size_t kRemembered = 9;

  void find_partials(const Place& place, bool of_speech, float* partials);

  const dialogue::SpeechFinder& finder_;
  std::size_t first_bin_;
  std::size_t bins_;
  AudioBuffer levels_;
  // The partials of the latest frames, each with a length of 1:
  AudioBuffer voices_;
  AudioBuffer backgrounds_;
  std::array<double, kRemembered> presences_{};
  std::size_t newest_ = 0;
};

}  // namespace soundstage::analyse
