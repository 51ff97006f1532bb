#include "analysis/mono_probe.h"

#include <algorithm>

#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kPeriodSeconds = 0.02;
constexpr std::size_t kProbeFrames = 64;
/// The share of the way to each probe: about 70 ms.
constexpr double kApproach = 0.25;
/// A probe is an outlier with less of its power on the average's axis. A click is ignored.
constexpr double kLeastLikeness = 0.8;
constexpr int kOutliersToBreak = 3;

bool is_outlier(const PairPowers& a, const PairPowers& b) {
  return a.first * b.first + a.second * b.second + 2 * a.cross * b.cross <
         kLeastLikeness * a.total() * b.total();
}

}  // namespace

MonoProbe::MonoProbe(const MonoPolicy& policy, int rate)
    : period_(frames_in(kPeriodSeconds, rate)), meter_(kProbeFrames), verdict_(policy) {}

void MonoProbe::reset() {
  meter_.reset();
  verdict_.reset();
  state_ = {};
}

void MonoProbe::add(Input pair) {
  std::size_t& phase = state_.phase;
  for (std::size_t done = 0; done < pair.frames();) {
    const bool probing = phase < kProbeFrames;
    const std::size_t frames =
        std::min(pair.frames() - done, (probing ? kProbeFrames : period_) - phase);
    if (probing) meter_.add(pair.slice(done, frames));
    done += frames;
    phase += frames;
    if (phase == kProbeFrames) verdict_.update(fit(meter_.take()), kPeriodSeconds);
    if (phase == period_) phase = 0;
  }
}

MonoFit MonoProbe::fit(const PairPowers& probe) {
  State& s = state_;
  if (!s.level.hear(probe.total(), kPeriodSeconds) || s.level.is_faint(probe.total())) return {};
  s.outliers = is_outlier(probe, s.average) ? std::min(s.outliers, kOutliersToBreak) + 1 : 0;
  if (s.outliers > 0 && s.outliers < kOutliersToBreak) return {};
  s.average.follow(probe, s.outliers == kOutliersToBreak ? 1 : kApproach);
  return {.sounding = true,
          .power = s.average.total(),
          .stereo_share = s.average.eigenvalue_ratio(),
          .axis_degrees = s.average.axis_degrees()};
}

}  // namespace soundstage
