#include "analysis/carriage_detector.h"

#include <algorithm>
#include <utility>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// A surround mix may rest on its fronts for a bar or a sentence.
constexpr double kSecondsToCarried = 2;
constexpr double kSecondsToLikely = 0.8;
/// A gap between words counts as programme.
constexpr double kLongestPauseSeconds = 0.5;

/// Below -70 dBFS there is no programme, and below -80 dBFS only dither.
constexpr double kSilentPower = 1e-7;
constexpr double kDitherPower = 1e-8;
/// Hiss is below -55 dBFS, and at least 30 dB under the programme's peaks.
constexpr double kLoudestHissPower = 3e-6;
constexpr double kHissShare = 1e-3;
/// Crosstalk and a codec's noise come and go with the programme, 55 dB under it.
constexpr double kCrosstalkShare = 3e-6;
/// Noise and hum do not rise 15 dB above their mean, even in a tick shorter than their cycle.
constexpr double kNoiseCrest = 30;

}  // namespace

ChannelPowers powers_of(Input audio) {
  ChannelPowers powers{};
  for (std::size_t c = 0; c < audio.channels(); ++c)
    powers[c] =
        kernels::dot(audio[c], audio[c], audio.frames()) / static_cast<float>(audio.frames());
  return powers;
}

CarriageDetector::CarriageDetector(std::vector<std::size_t> channels, double tick_seconds)
    : channels_(std::move(channels)),
      tick_seconds_(tick_seconds),
      release_(1 - approach(tick_seconds, 0.1)),
      floor_approach_(approach(tick_seconds, 0.1)) {}

bool CarriageDetector::is_likely() const {
  return state_.evidence_seconds >= kSecondsToLikely;
}

bool CarriageDetector::is_carried() const {
  return state_.evidence_seconds >= kSecondsToCarried;
}

void CarriageDetector::update(const ChannelPowers& powers) {
  double programme_power = 0;
  ChannelPowers spare = powers;
  for (const std::size_t c : channels_)
    programme_power = std::max<double>(programme_power, std::exchange(spare[c], 0));
  const double spare_power = std::ranges::max(spare);

  State& s = state_;
  s.programme_power = std::max(programme_power, release_ * s.programme_power);
  const double limit =
      std::max({kDitherPower, kCrosstalkShare * s.programme_power, kNoiseCrest * s.floor_power});
  if (spare_power > limit || s.floor_power > kLoudestHissPower) s.evidence_seconds = 0;
  // The floor is learnt no further, so that surround cannot fade in under it.
  if (is_carried()) return;

  // Held down, so that it finds the floor soon after loud surround has ended.
  s.floor_power += floor_approach_ * (spare_power - s.floor_power);
  s.floor_power = std::min(s.floor_power, 2 * kLoudestHissPower);

  const bool sounding = programme_power > std::max(kSilentPower, s.floor_power / kHissShare);
  s.pause_left_seconds = sounding ? kLongestPauseSeconds : s.pause_left_seconds - tick_seconds_;
  if (s.pause_left_seconds > 0) s.evidence_seconds += tick_seconds_;
}

}  // namespace soundstage
