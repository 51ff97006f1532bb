#pragma once

#include <cmath>

#include "analysis/pair_meter.h"

namespace soundstage {

/// Tells mono from stereo by the eigenvalues of the channels' covariance, and speech from music by
/// how often the level drops away. Each decision has two thresholds and must persist, and none is
/// made in silence.
class ProgrammeDetector {
 public:
  ProgrammeDetector(double tick_seconds, bool mono_input);

  /// Takes the powers of the last tick.
  void update(const PairPowers& now);
  void reset();

  bool is_mono() const { return state_.mono; }
  bool is_speech() const { return state_.speech; }
  /// Where the mono programme is: 0 for the left channel alone, 45 for both, 90 for the right.
  double axis_degrees() const { return state_.axis_degrees; }

 private:
  void judge_channels(const PairPowers& now);
  void judge_speech(bool sounding);

  struct State {
    bool mono = false;
    bool speech = true;  // the narrower guess, until there is evidence
    double axis_degrees = 45;
    double syllable_power = 0;
    double phrase_power = 0;
    double programme_power = 0;
    PairPowers covariance;
    double contrary_seconds = 0;
    double silent_seconds = HUGE_VAL;
    double pause_share = 0.25;
  };

  double tick_seconds_;
  bool mono_input_;
  double syllable_approach_;
  double phrase_approach_;
  double covariance_approach_;
  double pause_approach_;
  double programme_approach_;
  State state_;
};

}  // namespace soundstage
