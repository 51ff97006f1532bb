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

  /// For each frame. The voice is in the sum of those two, of that group, and `presence` says how
  /// sure that is.
  Sustain hear(Spectrum a, Spectrum b, std::size_t group, double presence);

 private:
  static constexpr std::size_t kRemembered = 9;

  /// From the levels of the bins.
  void find_partials(const float* levels, float* partials) const;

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
