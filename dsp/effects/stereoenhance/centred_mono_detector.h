#pragma once

#include "analysis/pair_meter.h"

namespace soundstage {

/// Tells whether both channels carry the same, within 3 dB, by the eigenvalues of their covariance.
/// The decision has two thresholds and must persist, and is not made in silence.
class CentredMonoDetector {
 public:
  CentredMonoDetector(double tick_seconds, bool mono_input);

  /// Takes the powers of the last tick.
  void update(const PairPowers& now);
  void reset() { state_ = {}; }

  bool is_mono() const { return mono_input_ || state_.mono; }

 private:
  void judge(const PairPowers& now);

  struct State {
    bool mono = false;
    double syllable_power = 0;
    double programme_power = 0;
    PairPowers covariance;
    double contrary_seconds = 0;
  };

  double tick_seconds_;
  bool mono_input_;
  double syllable_approach_;
  double phrase_approach_;
  double covariance_approach_;
  double programme_approach_;
  State state_;
};

}  // namespace soundstage
