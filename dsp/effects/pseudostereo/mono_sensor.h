#pragma once

#include <soundstage/audio_view.h>

#include "analysis/mono_analyser.h"
#include "core/control_clock.h"

namespace soundstage {

/// The control means of FIG. 24: grades a pair of channels from stereo to mono, by the ratio of the
/// eigenvalues of their covariance once skew and hiss are allowed for. It holds through pauses.
class MonoSensor {
 public:
  MonoSensor(int rate, const ControlClock& clock);

  void add(Input pair) { analyser_.add(pair); }
  /// Takes the pair's power over the last tick.
  void tick(double power);
  void reset();

  /// From 0 for stereo to 1 for mono.
  double grade() const { return state_.grade; }
  /// The share of the mono programme's power that is in the difference: a half for one side alone.
  double side_share() const { return state_.side_share; }
  /// By how much its right channel is late.
  double lag_seconds() const { return state_.lag_seconds; }

 private:
  bool is_programme(double power);
  void judge(const MonoFit& fit);

  long ticks_per_analysis_;
  double seconds_;  // between analyses
  MonoAnalyser analyser_;

  struct State {
    long ticks = 0;
    double power_sum = 0;
    double programme_power = 0;
    double mono_seconds = 0;
    double stereo_seconds = 0;
    double grade = 0;
    double side_share = 0;
    double lag_seconds = 0;
  };
  State state_;
};

}  // namespace soundstage
