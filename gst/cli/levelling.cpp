#include "cli/levelling.h"

#include <soundstage/chain.h>

#include <algorithm>
#include <cmath>

#include "cli/reporter.h"
#include "core/slow_gain.h"

namespace soundstage::cli {
namespace {

constexpr double kDeliveryPeakDb = -1;  // EBU R 128
constexpr double kLoudnessTolerance = 0.1;
/// A smaller miss is not worth encoding again. EBU R 128 allows 0.2 LU.
constexpr double kCodecTolerance = 0.15;
constexpr int kMostWrites = 5;
/// While the limiter holds a cut, more gain adds little loudness, so the search for it is longer.
constexpr int kMostGainTries = 9;
/// More gain than this into the limiter would only crush the sound.
constexpr double kMostMakeUpDb = 6 + SlowGain::kMostDb;
/// Most music overshoots by less than the densest masters do.
constexpr double kFirstRoomDb = 1.5;
constexpr double kLowestDb = ChainSettings::kCeilingDb.min;

}  // namespace

Levelling::Levelling(std::optional<LoudnessTarget> wanted, const Plan& plan,
                     const Encoding& encoding, bool can_repeat, Warn warn)
    : wanted_(wanted),
      alters_(encoding.alters()),
      can_repeat_(can_repeat),
      highest_db_(plan.ceiling_db()),
      warn_(std::move(warn)) {
  if (!highest_db_) return;
  if (wanted && !plan.states_ceiling()) highest_db_ = std::min(*highest_db_, kDeliveryPeakDb);
  const double room =
      alters_ ? std::min(encoding.overshoot_db(), can_repeat ? kFirstRoomDb : HUGE_VAL) : 0;
  if (alters_ || wanted) levels_.ceiling_db = std::max(*highest_db_ - room, kLowestDb);
}

std::optional<Levels> Levelling::trial() const {
  if (wanted_ && !unlimited_) return Levels{.gain_db = 0, .ceiling_db = {}, .limit = false};
  return search_ ? std::optional(levels_) : std::nullopt;
}

void Levelling::take(Reading reading) {
  if (!search_) {
    unlimited_ = reading;
    if (std::isfinite(reading.lufs)) return aim_at(wanted_->lufs);
    return warn_({Concern::kLevel, "the audio is silent or shorter than 0.4 s, so " +
                                       wanted_->option() + " leaves it as it is"});
  }
  auto& [most_db, slope, step_db, tries] = *search_;
  if (given_) slope = std::clamp((reading.lufs - *given_) / step_db, 0.1, 1.0);
  given_ = reading.lufs;
  step_db = std::min((aim_ - reading.lufs) / slope, most_db - levels_.gain_db);
  if (++tries == kMostGainTries || std::abs(aim_ - reading.lufs) <= kLoudnessTolerance ||
      std::abs(step_db) < 0.01)
    return search_.reset();
  levels_.gain_db += step_db;
}

/// The first reading is enough unless the limiter works, and takes some of the gain back.
void Levelling::aim_at(double lufs) {
  given_ = aim_ = lufs;
  levels_.gain_db = lufs - unlimited_->lufs;
  if (!levels_.ceiling_db || unlimited_->peak_db + levels_.gain_db < *levels_.ceiling_db) return;
  given_.reset();
  search_ = Search{levels_.gain_db + kMostMakeUpDb};
}

bool Levelling::needs_monitoring() const {
  return alters_ && (wanted_ || highest_db_.value_or(0) < Monitor::kNearFullScaleDb);
}

double Levelling::miss() const {
  return written_lufs_ ? wanted_->lufs - *written_lufs_ : 0;
}

bool Levelling::is_in_reach() const {
  return given_ && std::isfinite(miss()) && aim_ - *given_ <= 2 * kLoudnessTolerance;
}

bool Levelling::revise(std::optional<double> lufs, std::optional<double> true_peak_db,
                       double peak_db) {
  written_lufs_ = given_ && lufs ? lufs : given_;
  excess_db_ = alters_ && true_peak_db ? *true_peak_db - highest_db_.value_or(0) : 0;
  const bool lower = excess_db_ > 0 && highest_db_ && levels_.ceiling_db > kLowestDb;
  const bool adjust = alters_ && is_in_reach() && std::abs(miss()) > kCodecTolerance;
  if (!can_repeat_ || !(lower || adjust) || ++writes_ >= kMostWrites) return false;

  if (lower) {
    const double reached = std::min(*levels_.ceiling_db, peak_db);
    levels_.ceiling_db = std::max(reached - excess_db_ - 0.3 * writes_, kLowestDb);
  }
  if (given_) aim_at(is_in_reach() ? *given_ + miss() : aim_);
  return true;
}

void Levelling::warn_of_misses() const {
  if (excess_db_ > 0) {
    warn_({Concern::kLevel, "when decoded, the output peaks at " +
                                tenths(highest_db_.value_or(0) + excess_db_) +
                                " dBTP; lower gain, or raise --bitrate"});
  }
  if (std::abs(miss()) > 2 * kLoudnessTolerance) {
    warn_({Concern::kLevel,
           "the output has " + tenths(*written_lufs_) + " LUFS: " +
               (is_in_reach() ? "raise --bitrate to come nearer" : "its peaks allow no more")});
  }
}

}  // namespace soundstage::cli
