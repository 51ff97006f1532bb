#include "analysis/dual_mono_detector.h"

#include <algorithm>

#include "design/units.h"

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
/// The same for the sum. No mix is in antiphase for long, so the sides may differ by 3 dB.
constexpr double kSurelyInverted = 0.03;
constexpr double kSurelyNotInverted = 0.15;
/// Stereo often has a moment of nothing but its centre, so mono takes longer once it was heard.
constexpr double kSecondsToFirstMono = 0.4;
constexpr double kSecondsToMono = 1.5;
constexpr double kSecondsToStereo = 0.2;
/// While it is taken for inverted, a centred voice would be cancelled.
constexpr double kSecondsFromInverted = 0.05;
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
  const double sum = power - difference;
  const bool stereo =
      difference > std::max(kSurelyStereo * power, kSurelyMono * s.programme_power) &&
      sum > std::max(kSurelyNotInverted * power,
                     is_inverted() ? kSurelyInverted * s.programme_power : 0);
  const Verdict now = difference < kSurelyMono * power ? Verdict::kMono
                      : sum < kSurelyInverted * power  ? Verdict::kInverted
                                                       : Verdict::kStereo;
  if (now == Verdict::kStereo && !stereo) return;
  s.stereo_heard |= stereo;
  const bool goes_on = is_inverted() || now == s.contrary;
  s.contrary_seconds = now == s.verdict ? 0 : (goes_on ? s.contrary_seconds : 0) + kPeriodSeconds;
  s.contrary = now;
  const double needed = is_inverted()             ? kSecondsFromInverted
                        : now == Verdict::kStereo ? kSecondsToStereo
                        : s.stereo_heard          ? kSecondsToMono
                                                  : kSecondsToFirstMono;
  if (s.contrary_seconds < needed) return;
  s.verdict = now;
  s.contrary_seconds = 0;
}

}  // namespace soundstage
