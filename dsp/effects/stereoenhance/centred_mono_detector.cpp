#include "effects/stereoenhance/centred_mono_detector.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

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
/// From the centre, for channels 3 dB apart.
constexpr double kCentredDegrees = 10;

}  // namespace

CentredMonoDetector::CentredMonoDetector(double tick_seconds, bool mono_input)
    : tick_seconds_(tick_seconds),
      mono_input_(mono_input),
      syllable_approach_(approach(tick_seconds, 0.015)),
      phrase_approach_(approach(tick_seconds, 0.7)),
      covariance_approach_(approach(tick_seconds, 0.2)),
      programme_approach_(approach(tick_seconds, 10)) {}

void CentredMonoDetector::update(const PairPowers& now) {
  State& s = state_;
  s.syllable_power += syllable_approach_ * (now.total() - s.syllable_power);
  if (s.syllable_power <= std::max(kSilentPower, kSilentShare * s.programme_power)) return;
  const bool rising = s.syllable_power > s.programme_power;
  s.programme_power +=
      (rising ? phrase_approach_ : programme_approach_) * (s.syllable_power - s.programme_power);
  if (!mono_input_) judge(now);
}

void CentredMonoDetector::judge(const PairPowers& now) {
  State& s = state_;
  s.covariance.follow(now, covariance_approach_);
  const double axis =
      degrees(std::atan2(2 * s.covariance.cross, s.covariance.first - s.covariance.second)) / 2;
  const bool mono = std::abs(axis - 45) < kCentredDegrees &&
                    s.covariance.eigenvalue_ratio() < (s.mono ? kSurelyStereo : kSurelyMono);
  s.contrary_seconds = mono == s.mono ? 0 : s.contrary_seconds + tick_seconds_;
  if (s.contrary_seconds < (s.mono ? kSecondsToStereo : kSecondsToMono)) return;
  s.mono = mono;
  s.contrary_seconds = 0;
}

}  // namespace soundstage
