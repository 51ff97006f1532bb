#include "speech/cues.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "design/units.h"

namespace soundstage::dialogue {
namespace {

constexpr double kMeanSeconds = 3;
constexpr double kRecentSeconds = 0.1;
/// How fast a floor or a ceiling gives way, and how fast it comes back.
constexpr double kYieldSeconds = 0.03;
constexpr double kReturnSeconds = 0.5;
/// A side that is this far under the whole is as good as none.
constexpr float kLeastShare = 1e-3F;
/// A frame with less leaves the mean levels alone.
constexpr float kSilentPower = 1e-9F;
constexpr float kMostRiseBels = 4;
constexpr float kDeepestBels = 6;

float bels(float power) {
  return std::log(power) * std::numbers::log10e_v<float>;
}

}  // namespace

void CueFinder::hear(const Frame& frame) {
  PerBand totals;
  for (std::size_t k = 0; k < kBands; ++k) {
    totals[k] = frame.mid[k] + frame.side[k] + kLeastBandPower;
    cues_[kShare][k] = frame.side[k] / totals[k];
    cues_[kPan][k] = 2 * frame.cross[k] / totals[k];
    cues_[kWidth][k] = 1 - 2 * bels(cues_[kShare][k] + kLeastShare) / bels(kLeastShare);
  }
  const PerBand last_rises = cues_[kRise];
  cues_[kSteadiness] = frame.steadiness;
  cues_[kGlide] = frame.glide;
  find_rises(totals);

  const PerBand& rises = cues_[kRise];
  const auto step = static_cast<float>(approach(hop_seconds_, kRecentSeconds));
  const auto yield = static_cast<float>(approach(hop_seconds_, kYieldSeconds));
  const auto back = static_cast<float>(approach(hop_seconds_, kReturnSeconds));
  const float strongest = std::ranges::max(mean_levels_);
  for (std::size_t k = 0; k < kBands; ++k) {
    recent_rises_[k] += step * (rises[k] - recent_rises_[k]);
    cues_[kJump][k] = rises[k] - recent_rises_[k];
    cues_[kPeak][k] =
        rises[k] - (rises[k == 0 ? 0 : k - 1] + rises[std::min(k + 1, kBands - 1)]) / 2;
    cues_[kHeight][k] = 1 - 2 / kDeepestBels * std::min(strongest - mean_levels_[k], kDeepestBels);
    cues_[kStep][k] = rises[k] - last_rises[k];
    const float swell = cues_[kSwell][k] = rises[k] - floors_[k];
    floors_[k] += (swell < 0 ? yield : back) * swell;
    const float narrowing = cues_[kNarrowing][k] = widest_[k] - cues_[kWidth][k];
    widest_[k] -= (narrowing < 0 ? yield : back) * narrowing;
  }
}

void CueFinder::find_rises(const PerBand& powers) {
  if (std::accumulate(powers.begin(), powers.end(), 0.0F) < kSilentPower) {
    cues_[kRise].fill(-kMostRiseBels);
    return;
  }
  const double weight = approach(hop_seconds_, kMeanSeconds);
  heard_ += weight * (1 - heard_);
  const auto step = static_cast<float>(weight / heard_);
  for (std::size_t k = 0; k < kBands; ++k) {
    const float level = bels(powers[k]);
    mean_levels_[k] += step * (level - mean_levels_[k]);
    cues_[kRise][k] = std::clamp(level - mean_levels_[k], -kMostRiseBels, kMostRiseBels);
  }
}

}  // namespace soundstage::dialogue
