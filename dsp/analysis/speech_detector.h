#pragma once

#include <soundstage/audio_buffer.h>

#include "analysis/programme_level.h"
#include "core/history.h"

namespace soundstage {

/// Tells speech from music in mono. The level of speech moves from syllable to syllable and from
/// word to word, but seldom leaps as a struck note does. Hiss fills its gaps, and then its timbre
/// moves all the more.
class SpeechDetector {
 public:
  explicit SpeechDetector(int rate);

  /// Takes at most kBlockFrames, without their bass.
  void add(Input pair);
  void reset();

  bool is_speech() const { return state_.speech; }

 private:
  /// Means of a signal's square, and of its product with itself a moment before.
  struct Sound {
    double power = 0;
    double lagged = 0;

    void follow(const Sound& now, double share);
    /// 1 for a dull sound, and 0 for white noise.
    double dullness() const { return lagged / power; }
  };

  /// Log odds of speech.
  static constexpr double kSurelyMusic = -1.5;
  static constexpr double kSurelySpeech = 3.5;
  static constexpr double kMostOdds = 4;

  void judge(Sound now);

  struct State {
    std::size_t frames = 0;
    ProgrammeLevel level;
    double periods = 0;  // since the first sound
    Sound moment;
    Sound syllable;
    Sound word;
    Sound phrase;
    double gap_seconds = 0;
    // The narrower guess, until there is evidence.
    double evidence = kSurelySpeech;
    bool speech = true;
  };

  std::size_t period_;
  std::size_t lag_;
  AudioBuffer sum_;
  History past_;
  State state_;
};

}  // namespace soundstage
