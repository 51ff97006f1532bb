#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/units.h"
#include "speech/levels.h"

namespace soundstage::dialogue {

/// Measures how fast a voice's level moves. Talk moves in syllables, and a singer holds notes.
class PaceMeter {
 public:
  explicit PaceMeter(double hop_seconds) : hop_seconds_(hop_seconds) {}

  /// Takes a frame's power of speech, and returns dB a second.
  double hear(double power) {
    syllable_power_ += approach(hop_seconds_, kSyllableSeconds) * (power - syllable_power_);
    word_power_ += approach(hop_seconds_, kWordSeconds) * (power - word_power_);
    const double now_db = db_of_power(syllable_power_ + kWordFloor * word_power_);
    return std::min(std::abs(now_db - std::exchange(last_db_, now_db)) / hop_seconds_, kFastest);
  }

  double word_power() const { return word_power_; }

 private:
  static constexpr double kSyllableSeconds = 0.02;
  static constexpr double kWordSeconds = 0.3;
  /// What goes on further than this under a word is the network's noise.
  static constexpr double kWordFloor = 0.03;  // 15 dB
  static constexpr double kFastest = 280;

  double hop_seconds_;
  double syllable_power_ = 0;
  double word_power_ = 0;
  double last_db_ = 0;
};

}  // namespace soundstage::dialogue
