#pragma once

#include <array>
#include <vector>

#include "speech/pace_meter.h"
#include "speech/speech_finder.h"
#include "speech/sustain.h"

namespace soundstage::dialogue {

/// Measures how far a voice's partials are where they were a tenth and a fifth of a second ago. A
/// singer holds notes and comes back to them, and the pitch of talk never rests. It does the same
/// for the background, which under a singer is music.
class NoteMeter {
 public:
  /// So many measures of the voice and of the background come from each frame.
  static constexpr std::size_t kLags = 2;

  NoteMeter(const SpeechFinder& finder, int rate);

  /// For each frame that the finder has heard. `presence` says how sure it is that the voice
  /// sounds.
  Sustain hear(SpectralFrame& frame, double speech_power, double presence);
  void reset();

 private:
  static constexpr std::size_t kRemembered = 9;

  void find_partials(SpectralFrame& frame, std::size_t group, bool of_speech,
                     std::vector<float>& partials);

  const SpeechFinder& finder_;
  PaceMeter pace_;
  std::size_t first_bin_;
  std::size_t bins_;
  AudioBuffer levels_;
  // The partials of the latest frames, each with a length of 1:
  std::array<std::vector<float>, kRemembered> voices_;
  std::array<std::vector<float>, kRemembered> backgrounds_;
  std::array<double, kRemembered> presences_{};
  std::size_t newest_ = 0;
};

}  // namespace soundstage::dialogue
