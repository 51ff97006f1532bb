#include "analysis/dual_mono_detector.h"

#include <algorithm>

#include "core/units.h"

namespace soundstage {
namespace {

constexpr double kPeriodSeconds = 0.02;
constexpr std::size_t kProbeFrames = 64;
/// Silence is below -75 dBFS, or 30 dB under the programme.
constexpr double kSilentPower = 3e-8;
constexpr double kSilentShare = 1e-3;
/// The power of the difference over that of the probe. Between these, a probe says nothing.
constexpr double kSurelyMono = 1e-3;
constexpr double kSurelyStereo = 5e-3;
/// Stereo often has a moment of nothing but its centre, so mono takes longer once it was heard.
constexpr double kSecondsToFirstMono = 0.4;
constexpr double kSecondsToMono = 1.5;
constexpr double kSecondsToStereo = 0.2;
/// The share of the way to each probe's power: about 0.4 s upward, and 4 s downward.
constexpr double kRise = 0.05;
constexpr double kFall = 0.005;

}  // namespace

DualMonoDetector::DualMonoDetector(int rate)
    : period_(frames_in(kPeriodSeconds, rate)), meter_(kProbeFrames) {}

void DualMonoDetector::reset() {
  meter_.reset();
  state_ = {};
}

void DualMonoDetector::add(Input pair) {
  std::size_t& phase = state_.phase;
  for (std::size_t done = 0; done < pair.frames();) {
    const bool probing = phase < kProbeFrames;
    const std::size_t frames =
        std::min(pair.frames() - done, (probing ? kProbeFrames : period_) - phase);
    if (probing) meter_.add(pair.slice(done, frames));
    done += frames;
    phase += frames;
    if (phase == kProbeFrames) judge(meter_.take());
    if (phase == period_) phase = 0;
  }
}

void DualMonoDetector::judge(const PairPowers& probe) {
  State& s = state_;
  const double power = probe.total();
  if (power < std::max(kSilentPower, kSilentShare * s.programme_power)) return;
  s.programme_power += (power > s.programme_power ? kRise : kFall) * (power - s.programme_power);

  const double difference = power / 2 - probe.cross;
  const bool mono = difference < kSurelyMono * power;
  const bool stereo = difference > std::max(kSurelyStereo * power, kSurelyMono * s.programme_power);
  if (!mono && !stereo) return;
  s.stereo_heard |= stereo;
  s.contrary_seconds = mono == s.mono ? 0 : s.contrary_seconds + kPeriodSeconds;
  const double needed = s.mono           ? kSecondsToStereo
                        : s.stereo_heard ? kSecondsToMono
                                         : kSecondsToFirstMono;
  if (s.contrary_seconds < needed) return;
  s.mono = mono;
  s.contrary_seconds = 0;
}

}  // namespace soundstage
