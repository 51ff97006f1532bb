#include "effects/dialogueenhance/volume_rider.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage::dialogue {
namespace {

constexpr double kSyllableSeconds = 0.05;
constexpr double kMomentSeconds = 0.2;
constexpr double kProgrammeSeconds = 15;

constexpr VolumeRider::Change kLouder{2.5, 6, 2};
constexpr VolumeRider::Change kQuieter{-4, -7, 3};
constexpr double kMostDoubt = 3;
/// A bang counts for no more than this, so that the scene round it stays where it is.
constexpr double kBangDb = 5;
/// The relative gate of ITU-R BS.1770.
constexpr double kGateDb = -10;

constexpr double kMostLiftDb = 15;
constexpr double kUpDbPerSecond = 6;
constexpr double kDownDbPerSecond = 12;
/// No syllable is lifted further than this above the target, so an advert does not start in a roar.
constexpr double kLiftCeilingDb = 12;

/// A pause is this far under the target, or is steady and that far under the programme.
constexpr double kSilenceDb = 30;
constexpr double kSteadyPauseDb = 10;
/// The loudness of hiss and hum moves by less than this, and that of talk and music by more.
constexpr double kSteadyDb = 0.4;
constexpr double kMostUnrestDb = 1.5;
constexpr double kUnrestSeconds = 0.5;
/// The lift is taken off a pause that is longer than a breath, and is back within a syllable.
constexpr double kBreathSeconds = 1;
constexpr double kResumeDbPerSecond = 100;
/// Less sound than this says too little about a programme.
constexpr double kFirstSeconds = 1;

}  // namespace

double VolumeRider::step(double power) {
  follow_sound(power);
  const bool pause = is_pause();
  seconds_of_pause_ = pause ? seconds_of_pause_ + hop_seconds_ : 0;
  if (!pause) follow_programme(power);

  if (!pause && seconds_of_sound_ > kFirstSeconds) {
    gain_db_ += std::clamp(std::min(-db_of_power(programme_.value), kMostLiftDb) - gain_db_,
                           -kDownDbPerSecond * hop_seconds_,
                           is_steady() && gain_db_ >= 0 ? 0 : kUpDbPerSecond * hop_seconds_);
  }

  if (seconds_of_pause_ > kBreathSeconds) {
    most_lift_db_ = std::min(most_lift_db_, gain_db_) - kDownDbPerSecond * hop_seconds_;
  } else {
    most_lift_db_ += kResumeDbPerSecond * hop_seconds_;
  }
  most_lift_db_ =
      std::clamp(std::min(most_lift_db_,
                          kLiftCeilingDb - db_of_power(std::max(syllable_.value, moment_.value))),
                 0.0, kMostLiftDb);
  return std::min(gain_db_, most_lift_db_);
}

void VolumeRider::follow_sound(double power) {
  // The rise out of silence is no sign of life.
  if (db_of_power(syllable_.value) < -2 * kSilenceDb) syllable_ = moment_ = unrest_db_ = {};
  syllable_.add(power, 1, share_in(kSyllableSeconds));
  moment_.add(power, 1, share_in(kMomentSeconds));
  const double apart_db = std::abs(db_of_power(syllable_.value) - db_of_power(moment_.value));
  unrest_db_.add(std::min(apart_db, kMostUnrestDb), 1, share_in(kUnrestSeconds));
}

void VolumeRider::follow_programme(double power) {
  const double above_db = db_of_power(moment_.value) - db_of_power(programme_.value);
  if (is_steady() && moment_.value < 1 && above_db < 0) return;
  seconds_of_sound_ += hop_seconds_;
  const bool known = seconds_of_sound_ > kFirstSeconds;
  if (!known || above_db > kGateDb) {
    const double share = known ? std::min(1.0, power_of_db(kBangDb - above_db)) : 1;
    programme_.add(share * power, 1, share_in(kProgrammeSeconds));
  }
  follow_departure(louder_, kLouder, power);
  follow_departure(quieter_, kQuieter, power);
}

void VolumeRider::follow_departure(Departure& departure, const Change& change, double power) {
  if (departure.seconds == 0) departure = {0, db_of_power(programme_.value), {}};
  const double apart_db = db_of_power(moment_.value) - departure.from_db;
  const double evidence = (apart_db - change.near_db) / (change.far_db - change.near_db);
  departure.seconds =
      std::max(0.0, departure.seconds + hop_seconds_ * std::clamp(evidence, -kMostDoubt, 1.0));
  departure.power.add(power, 1, 0);
  if (departure.seconds < change.seconds) return;
  programme_ = departure.power;
  louder_ = quieter_ = {};
}

bool VolumeRider::is_pause() const {
  const double now_db = db_of_power(syllable_.value);
  return now_db < -kSilenceDb ||
         (is_steady() && now_db < std::min(db_of_power(programme_.value), 0.0) - kSteadyPauseDb);
}

bool VolumeRider::is_steady() const {
  return unrest_db_.value < kSteadyDb;
}

double VolumeRider::share_in(double seconds) const {
  return approach(hop_seconds_, seconds);
}

}  // namespace soundstage::dialogue
