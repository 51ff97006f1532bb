#include "effects/pseudostereo/mono_sensor.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kAnalysisSeconds = 0.02;
/// The patent's ratios of the eigenvalues for likely mono and likely stereo. They set the most that
/// the grade may be.
constexpr Range kLikelyRatios{0.01, 0.1};
/// A soloist in a little reverberation is within those too, so it takes these to raise the grade.
constexpr Range kSureRatios{0.002, 0.006};
/// Mono lies on both channels, at most 6 to 8 dB apart, or on one. Any other source was panned.
constexpr Range kDegreesFromCentre{18.4, 23.3};
constexpr Range kDegreesFromOneSide{3, 6};
/// Stereo has its moments of one source alone, so the more of it was heard, the more proof it
/// takes.
constexpr double kLeastPatienceSeconds = 0.5;
constexpr double kPatiencePerStereoSecond = 0.5;
constexpr double kMostStereoSeconds = 8;
constexpr double kRiseSeconds = 0.3;
/// The hiss between items, 30 dB under the programme, is not stereo.
constexpr double kSilentShare = 1e-3;
constexpr double kProgrammeSeconds = 2;
/// A smaller lag costs less than 0.3 dB at 20 kHz.
constexpr double kHarmlessLagSeconds = 4e-6;

/// 1 below the range and 0 above it.
double below(double value, Range range) {
  return ramp(value, range.max, range.min);
}

double below_in_db(double ratio, Range range) {
  return below(std::log(ratio + 1e-12), {std::log(range.min), std::log(range.max)});
}

}  // namespace

MonoSensor::MonoSensor(int rate, const ControlClock& clock)
    : ticks_per_analysis_(std::lround(kAnalysisSeconds / clock.seconds())),
      seconds_(clock.seconds() * ticks_per_analysis_),
      analyser_(rate) {}

void MonoSensor::reset() {
  analyser_.reset();
  state_ = {};
}

void MonoSensor::tick(double power) {
  state_.power_sum += power;
  if (++state_.ticks < ticks_per_analysis_) return;
  const double mean_power = std::exchange(state_.power_sum, 0) / std::exchange(state_.ticks, 0);
  const MonoFit& fit = analyser_.analyse(seconds_);
  if (fit.sounding && is_programme(mean_power)) judge(fit);
}

bool MonoSensor::is_programme(double power) {
  double& programme = state_.programme_power;
  programme += approach(seconds_, kProgrammeSeconds) * (power - programme);
  return power > kSilentShare * programme;
}

void MonoSensor::judge(const MonoFit& fit) {
  State& s = state_;
  const double minor = std::min(fit.stereo_share + fit.noise_share, 0.5);
  const double ratio = minor / (1 - minor);
  const double place =
      std::max(below(std::abs(fit.axis_degrees - 45), kDegreesFromCentre),
               below(std::abs(std::remainder(fit.axis_degrees, 90)), kDegreesFromOneSide));
  const double sure = place * below_in_db(ratio, kSureRatios);
  const double likely = place * below_in_db(ratio, kLikelyRatios);

  s.mono_seconds = sure > 0 ? s.mono_seconds + seconds_ : 0;
  const double patience = kLeastPatienceSeconds + kPatiencePerStereoSecond * s.stereo_seconds;
  const double proven = sure * ramp(s.mono_seconds - patience, 0, kRiseSeconds);
  s.grade = std::min(std::max(s.grade, proven), likely);
  const double heard = s.grade > 0.5 ? -seconds_ : sure > 0 ? 0 : seconds_;
  s.stereo_seconds = std::clamp(s.stereo_seconds + heard, 0.0, kMostStereoSeconds);

  if (sure == 0) return;
  s.side_share = std::min(square(std::sin(radians(fit.axis_degrees - 45))), 0.5);
  const bool skewed = !fit.dead_side && std::abs(fit.lag_seconds) > kHarmlessLagSeconds;
  s.lag_seconds = skewed ? fit.lag_seconds : 0;
}

}  // namespace soundstage
