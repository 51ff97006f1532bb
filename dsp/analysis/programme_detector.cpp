#include "analysis/programme_detector.h"

#include <cmath>

#include "core/units.h"

namespace soundstage {
namespace {

/// Silence is below -75 dBFS, or 30 dB under the programme: the hiss between items is not stereo.
constexpr double kSilentPower = 3e-8;
constexpr double kSilentShare = 1e-3;
/// The minor eigenvalue over the major one.
constexpr double kSurelyMono = 0.002;
constexpr double kSurelyStereo = 0.02;
/// Spreading stereo by mistake is worse than leaving mono alone, so that takes longer.
constexpr double kSecondsToMono = 0.7;
constexpr double kSecondsToStereo = 0.1;
/// A pause is 13 dB under the phrase. A longer silence than this says nothing.
constexpr double kPauseShare = 0.05;
constexpr double kLongestPauseSeconds = 0.5;
/// Shares of the time spent in pauses.
constexpr double kSurelySpeech = 0.2;
constexpr double kSurelyMusic = 0.07;

/// Mono on both channels, at most 3 dB apart, or on one. Any other single source has been panned.
bool is_mono_axis(double angle_degrees) {
  return std::abs(angle_degrees - 45) < 10 || std::abs(std::remainder(angle_degrees, 90)) < 3;
}

}  // namespace

ProgrammeDetector::ProgrammeDetector(double tick_seconds, bool mono_input)
    : tick_seconds_(tick_seconds),
      mono_input_(mono_input),
      syllable_approach_(approach(tick_seconds, 0.015)),
      phrase_approach_(approach(tick_seconds, 0.7)),
      covariance_approach_(approach(tick_seconds, 0.2)),
      pause_approach_(approach(tick_seconds, 3)),
      programme_approach_(approach(tick_seconds, 10)) {
  reset();
}

void ProgrammeDetector::reset() {
  state_ = {};
  state_.mono = mono_input_;
}

void ProgrammeDetector::update(const PairPowers& now) {
  State& s = state_;
  s.syllable_power += syllable_approach_ * (now.total() - s.syllable_power);
  const bool sounding = s.syllable_power > std::max(kSilentPower, kSilentShare * s.programme_power);
  if (sounding) {
    const bool rising = s.syllable_power > s.programme_power;
    s.programme_power +=
        (rising ? phrase_approach_ : programme_approach_) * (s.syllable_power - s.programme_power);
    if (!mono_input_) judge_channels(now);
  }
  judge_speech(sounding);
}

void ProgrammeDetector::judge_channels(const PairPowers& now) {
  State& s = state_;
  s.covariance.follow(now, covariance_approach_);
  const double ratio = s.covariance.eigenvalue_ratio();
  double axis =
      degrees(std::atan2(2 * s.covariance.cross, s.covariance.first - s.covariance.second)) / 2;
  if (axis < -45) axis += 180;

  const bool mono = ratio < kSurelyMono && is_mono_axis(axis);
  if (mono) s.axis_degrees = axis;
  const bool contrary =
      s.mono ? ratio > kSurelyStereo || std::abs(axis - s.axis_degrees) > 10 : mono;
  s.contrary_seconds = contrary ? s.contrary_seconds + tick_seconds_ : 0;
  if (s.contrary_seconds < (s.mono ? kSecondsToStereo : kSecondsToMono)) return;
  s.mono = !s.mono;
  s.contrary_seconds = 0;
}

void ProgrammeDetector::judge_speech(bool sounding) {
  State& s = state_;
  s.silent_seconds = sounding ? 0 : s.silent_seconds + tick_seconds_;
  if (s.silent_seconds > kLongestPauseSeconds) return;
  s.phrase_power += phrase_approach_ * (s.syllable_power - s.phrase_power);
  const bool pause = s.syllable_power < kPauseShare * s.phrase_power;
  s.pause_share += pause_approach_ * ((pause ? 1 : 0) - s.pause_share);
  s.speech = s.pause_share > (s.speech ? kSurelyMusic : kSurelySpeech);
}

}  // namespace soundstage
