#pragma once

#include <optional>

#include "analysis/mono_analyser.h"

namespace soundstage {

/// Decides when a pair of channels is damaged mono. A fault looks just like one source of a stereo
/// mix, so it must stay as it is for a while: the longer, the more stereo has been heard.
class FaultDetector {
 public:
  void update(const MonoFit& fit, double seconds);

  /// Whether the pair is mono, damaged or not.
  bool is_mono() const { return mono_; }
  /// Whether it is damaged. That lasts through silence, and while a drifting lag passes zero.
  bool is_faulty() const { return faulty_; }

 private:
  /// Where one source is between the channels.
  struct Place {
    double axis_degrees = 45;
    double lag_seconds = 0;

    bool holds(const MonoFit& fit) const;
    bool is_sound() const;
  };

  bool is_one_source(const MonoFit& fit) const;
  void continue_run(const MonoFit& fit, double seconds);
  void end_run();
  double patience_seconds(const MonoFit& fit) const;

  bool mono_ = false;
  bool faulty_ = false;
  Place place_;
  double run_seconds_ = 0;  // of one source at that place
  double run_power_ = 0;
  double pause_seconds_ = 0;
  /// Weighted by power, so that the hiss ahead of a programme counts for little.
  double stereo_energy_ = 0;
  /// A fault that has just gone, and may come back as it does after a dropout.
  std::optional<Place> interrupted_;
  double seconds_since_interruption_ = HUGE_VAL;
};

}  // namespace soundstage
