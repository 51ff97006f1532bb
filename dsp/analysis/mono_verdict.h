#pragma once

#include <cmath>
#include <optional>

#include "analysis/mono_analyser.h"

namespace soundstage {

/// How much proof a user of the verdict wants. That depends on the harm of a wrong guess.
struct MonoPolicy {
  /// The wait at the start of a stream, and the longest, after much stereo.
  double least_seconds = 1.7;
  double most_seconds = 4;
  /// The longest wait for a source that a pan pot could have put where it is.
  double most_panned_seconds = 20;
  /// The most that mono leaves unexplained, as in MonoFit.
  double stereo_share = 3e-3;
  double noise_share = 8e-3;
  /// Once proven, it may leave this many times more.
  double tolerance = 5;
  /// Whether faint sound and a break in the fit count, for a user that would otherwise mute them.
  bool wary = false;
  /// Other sound with less than this share of the source's power is a bed, heard in its pauses.
  double bed_share = 0;
};

/// Decides whether a pair of channels holds one source, and where. That looks just like a solo in a
/// stereo mix, so it must stay in its place for a while: the longer, the more stereo has been
/// heard. The verdict holds through pauses.
class MonoVerdict {
 public:
  explicit MonoVerdict(const MonoPolicy& policy) : policy_(policy) {}

  /// Takes the fit of the last `seconds`. Returns whether it counted, which a pause does not.
  bool update(const MonoFit& fit, double seconds);
  void reset() { *this = MonoVerdict(policy_); }

  /// One source on both channels, at most 7 dB apart and perhaps late on one, or on one alone.
  bool is_mono() const;
  /// The sides are alike within 3 dB, or opposite within 4. A matrix surround has 5 or more.
  bool is_centred() const { return lies_near(45); }
  bool is_inverted() const { return lies_near(-45, 12.5); }
  /// One source that is not on both sides alike. That lasts while a drifting lag passes zero.
  bool is_faulty() const { return faulty_; }
  /// Whether the last fit was close enough to count as proof.
  bool fits() const { return fits_; }

 private:
  /// Where one source is between the channels.
  struct Place {
    double axis_degrees = 45;
    double lag_seconds = 0;

    bool holds(const MonoFit& fit) const;
    bool is_sound() const;
  };

  bool lies_near(double axis_degrees, double within_degrees = 10) const;
  /// What the fit leaves unexplained, over the most that mono does.
  double misfit(const MonoFit& fit) const;
  void pause(double seconds);
  void continue_run(const MonoFit& fit, double seconds);
  void end_run();
  double patience_seconds(const MonoFit& fit) const;

  MonoPolicy policy_;
  bool fits_ = false;
  bool proven_ = false;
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
