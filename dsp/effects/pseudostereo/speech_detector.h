#pragma once

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {

/// Tells speech from music by how often the level drops faster than a note dies away in a hall.
/// Speech does so between syllables, several times a second; a rest or a diminuendo does not count.
class SpeechDetector {
 public:
  explicit SpeechDetector(double tick_seconds)
      : tick_seconds_(tick_seconds),
        syllable_approach_(approach(tick_seconds, 0.015)),
        decay_(std::pow(10.0, -kNoteDecayDbPerSecond * tick_seconds / 10)),
        share_approach_(approach(tick_seconds, 3)),
        louder_approach_(approach(tick_seconds, 0.7)),
        quieter_approach_(approach(tick_seconds, 10)) {}

  /// Takes the power of the last tick.
  void update(double power) {
    State& s = state_;
    s.power += syllable_approach_ * (power - s.power);
    s.ringing = std::max(s.power, decay_ * s.ringing);
    const bool dropped = s.power < kDropShare * s.ringing;
    s.drop_seconds = dropped ? s.drop_seconds + tick_seconds_ : 0;
    const double silence = std::max(kSilentPower, kSilentShare * s.programme);
    if (s.drop_seconds > kLongestDropSeconds || s.ringing < silence) return;
    s.programme +=
        (s.power > s.programme ? louder_approach_ : quieter_approach_) * (s.power - s.programme);
    s.share = std::min(s.share + share_approach_ * ((dropped ? 1 : 0) - s.share), kMostShare);
    s.speech = s.share > (s.speech ? kSurelyMusic : kSurelySpeech);
  }

  void reset() { state_ = {}; }
  bool is_speech() const { return state_.speech; }

 private:
  static constexpr double kNoteDecayDbPerSecond = 70;
  static constexpr double kDropShare = 0.25;
  /// So that no single stop, such as the end of a piece, is enough.
  static constexpr double kLongestDropSeconds = 0.15;
  /// Silence is below -75 dBFS, or 30 dB under the programme: the hiss between items is not music.
  static constexpr double kSilentPower = 3e-8;
  static constexpr double kSilentShare = 1e-3;
  /// Shares of the time spent in drops.
  static constexpr double kSurelyMusic = 0.02;
  static constexpr double kSurelySpeech = 0.085;
  static constexpr double kMostShare = 0.12;

  struct State {
    double power = 0;
    double ringing = 0;  // what the power would be if it fell no faster than a note's
    double programme = 0;
    double drop_seconds = 0;
    double share = kSurelySpeech;
    bool speech = true;  // the narrower guess, until there is evidence
  };

  double tick_seconds_;
  double syllable_approach_;
  double decay_;
  double share_approach_;
  double louder_approach_;
  double quieter_approach_;
  State state_;
};

}  // namespace soundstage
