#include "analysis/mono_verdict.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {
namespace {

/// A side that is all but dead gets a stricter limit, as the faint reverberation of a hard-panned
/// source is all that shows it to be stereo.
constexpr double kStereoShareBesideDeadSide = 4e-4;
/// Mono lies this near to the centre or to one side. Any other source was panned.
constexpr double kDegreesFromCentre = 21;
constexpr double kDegreesFromOneSide = 4.5;

/// Smaller faults than these, about 1 dB and half a sample at 48 kHz, are left alone.
constexpr double kSoundDegrees = 3.3;
constexpr double kSoundLagSeconds = 10e-6;
/// A source that moves further than this, faster than a fault drifts, is another source.
constexpr double kMovedDegrees = 8;
constexpr double kMovedSeconds = 200e-6;
constexpr double kAxisDriftSeconds = 2;
constexpr double kLagDriftSeconds = 0.1;

constexpr double kPatiencePerStereoSecond = 4;
/// A pan pot can imitate every fault but a lag, which therefore needs less proof.
constexpr double kSureLagSeconds = 40e-6;
constexpr double kStereoMemorySeconds = 30;
/// The stereo that a source counts as when it gives way to another, at most.
constexpr double kPannedRunSeconds = 1;
constexpr double kCentredRunSeconds = 0.4;
/// A pause counts toward a run for this long.
constexpr double kLongestPauseSeconds = 0.4;
/// A bed that is alone for longer is the programme.
constexpr double kLongestBedSeconds = 1;

/// A fault needs little proof if it is back this soon, but not again and again.
constexpr double kLongestDropoutSeconds = 1;
constexpr double kSecondsToResume = 0.15;
constexpr double kSecondsBetweenDropouts = 3;

double turn_degrees(double from, double to) {
  return std::remainder(to - from, 180);
}

double lag_of(const MonoFit& fit) {
  return fit.dead_side ? 0 : fit.lag_seconds;
}

}  // namespace

bool MonoVerdict::Place::holds(const MonoFit& fit) const {
  const bool one_sided = std::abs(std::remainder(axis_degrees, 90)) < kMovedDegrees;
  return std::abs(turn_degrees(axis_degrees, fit.axis_degrees)) < kMovedDegrees &&
         (one_sided || std::abs(lag_of(fit) - lag_seconds) < kMovedSeconds);
}

bool MonoVerdict::Place::is_sound() const {
  return std::abs(axis_degrees - 45) < kSoundDegrees && std::abs(lag_seconds) < kSoundLagSeconds;
}

bool MonoVerdict::lies_near(double axis_degrees, double within_degrees) const {
  return proven_ && std::abs(turn_degrees(axis_degrees, place_.axis_degrees)) < within_degrees;
}

bool MonoVerdict::is_mono() const {
  return lies_near(45, kDegreesFromCentre) || lies_near(0, kDegreesFromOneSide) ||
         lies_near(90, kDegreesFromOneSide);
}

double MonoVerdict::misfit(const MonoFit& fit) const {
  if (fit.broken && policy_.wary) return HUGE_VAL;
  const double limit = fit.dead_side ? kStereoShareBesideDeadSide : policy_.stereo_share;
  return std::max(fit.stereo_share / limit, fit.noise_share / policy_.noise_share);
}

double MonoVerdict::patience_seconds(const MonoFit& fit) const {
  if (interrupted_ && interrupted_->holds(fit)) return kSecondsToResume;
  const bool pannable = !place_.is_sound() && std::abs(lag_of(fit)) < kSureLagSeconds;
  return std::min(policy_.least_seconds + kPatiencePerStereoSecond * stereo_energy_ / run_power_,
                  pannable ? policy_.most_panned_seconds : policy_.most_seconds);
}

void MonoVerdict::pause(double seconds) {
  pause_seconds_ += seconds;
  if (run_seconds_ > 0 && pause_seconds_ < kLongestPauseSeconds) run_seconds_ += seconds;
}

bool MonoVerdict::update(const MonoFit& fit, double seconds) {
  const double unexplained = misfit(fit);
  const bool breaks =
      run_seconds_ > 0 && (unexplained >= (proven_ ? policy_.tolerance : 1) || !place_.holds(fit));
  const bool bed =
      breaks && fit.power < policy_.bed_share * run_power_ && pause_seconds_ < kLongestBedSeconds;
  if (!fit.sounding || (fit.faint && !policy_.wary) || bed) {
    pause(seconds);
    return false;
  }
  pause_seconds_ = 0;
  stereo_energy_ *= 1 - approach(seconds, kStereoMemorySeconds);
  seconds_since_interruption_ += seconds;
  if (seconds_since_interruption_ > kLongestDropoutSeconds) interrupted_.reset();

  fits_ = unexplained < 1;
  if (breaks) end_run();
  if (fits_ || proven_) {
    continue_run(fit, seconds);
  } else {
    stereo_energy_ += fit.power * seconds;
  }
  return true;
}

void MonoVerdict::continue_run(const MonoFit& fit, double seconds) {
  // A plain mean at first, so that the place is not that of the run's first moment.
  run_seconds_ += seconds;
  const auto weight = [&](double drift_seconds) {
    return std::min(seconds / std::min(run_seconds_, drift_seconds), 1.0);
  };
  place_.axis_degrees =
      std::remainder(place_.axis_degrees + weight(kAxisDriftSeconds) *
                                               turn_degrees(place_.axis_degrees, fit.axis_degrees),
                     180);
  place_.lag_seconds += weight(kLagDriftSeconds) * (lag_of(fit) - place_.lag_seconds);
  run_power_ += weight(kAxisDriftSeconds) * (fit.power - run_power_);

  if (faulty_) return;
  const bool proven = run_seconds_ >= patience_seconds(fit);
  proven_ |= proven;
  faulty_ = proven && !place_.is_sound();
}

void MonoVerdict::end_run() {
  stereo_energy_ += run_power_ * std::min(run_seconds_, place_.is_sound() ? kCentredRunSeconds
                                                                          : kPannedRunSeconds);
  if (faulty_) {
    interrupted_.reset();
    if (seconds_since_interruption_ > kSecondsBetweenDropouts) interrupted_ = place_;
    seconds_since_interruption_ = 0;
  }
  proven_ = faulty_ = false;
  run_seconds_ = 0;
}

}  // namespace soundstage
