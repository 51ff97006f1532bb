#include "effects/dialogueenhance/leveller.h"

#include <algorithm>
#include <cmath>

namespace soundstage::dialogue {
namespace {

/// The share of the distance to the anchor that is taken away.
constexpr double kSlope = 0.8;
constexpr double kKneeDb = 6;

constexpr double kMostLiftDb = 12;
constexpr double kLiftDbPerSecond = 20;
/// No frame of speech is lifted past this, so a shout after a whisper gets no lift.
constexpr double kLiftCeilingLufs = -20;

constexpr double kWordSeconds = 0.25;
constexpr double kTalkSeconds = 2;
/// A word further than this from the talk so far starts a new level.
constexpr double kWordRangeDb = 7;
/// After a pause this long, loud talk lets go of the rest.
constexpr double kPauseSeconds = 2;
constexpr double kLetGoDbPerSecond = 2;

constexpr double kSceneSeconds = 0.2;
/// One frame counts as a scene this much quieter. Speech has the higher peaks.
constexpr double kBackgroundCrest = 0.4;  // 4 dB
constexpr double kSpeechCrest = 0.05;     // 13 dB
/// The first frames of a loud scene sound like a syllable, but stand further above the talk so far.
constexpr double kSyllableDb = 9;
constexpr double kStartlingDb = 15;
constexpr double kStartlingCrest = 0.63;  // 2 dB
/// The cut is held from beat to beat, for beats that are about as loud.
constexpr double kHoldSeconds = 0.6;
constexpr double kAsLoudDb = 1.5;
constexpr double kReleaseSeconds = 5;
/// It ends quickly only for talk in a scene that is much quieter.
constexpr double kMuchQuieterDb = 6;
constexpr double kQuickReleaseSeconds = 0.3;

double lufs(double power) {
  return 10 * std::log10(power + 1e-12);
}

/// max(0, excess), with the corner rounded.
double soft_excess(double excess_db) {
  if (excess_db >= kKneeDb / 2) return excess_db;
  return square(std::max(0.0, excess_db + kKneeDb / 2)) / (2 * kKneeDb);
}

}  // namespace

void Leveller::GatedMean::add(double sample, double sample_weight, double forgotten) {
  weight += sample_weight - forgotten * weight;
  if (sample_weight > 0) value += sample_weight / weight * (sample - value);
}

Levelling Leveller::step(const StemPowers& powers, const Presence& presence, double speech_gain,
                         double background_gain) {
  const double startling = ramp(lufs(powers.speech) - talk_lufs_.value, kSyllableDb, kStartlingDb);
  follow_talk(powers.speech, presence.now());
  const double wanted_db = std::min({kSlope * (kAnchorLufs - talk_lufs_.value), kMostLiftDb,
                                     kLiftCeilingLufs - lufs(powers.speech)});
  lift_db_ =
      std::clamp((1 - startling) * wanted_db, 0.0, lift_db_ + kLiftDbPerSecond * hop_seconds_);

  const double speech_kept = square(std::min(speech_gain, 1.0));
  const double background_kept = square(std::min(background_gain, 1.0));
  follow_scene({speech_kept * powers.speech, background_kept * powers.background}, presence.held(),
               std::lerp(kSpeechCrest, kStartlingCrest, startling));
  const double let_go_db = kLetGoDbPerSecond * std::max(0.0, seconds_since_talk_ - kPauseSeconds);
  const double kept_talk_lufs = talk_lufs_.value + lufs(speech_kept) - let_go_db;
  return {lift_db_, kSlope * soft_excess(std::max(scene_lufs_, kept_talk_lufs) - kAnchorLufs)};
}

void Leveller::follow_talk(double power, double presence) {
  word_power_.add(power, presence, share_in(kWordSeconds));
  const double word_lufs = lufs(word_power_.value);
  talk_lufs_.add(word_lufs, presence, share_in(kTalkSeconds));
  double& talk = talk_lufs_.value;
  if (presence > 0.5) {
    talk = std::clamp(talk, word_lufs - kWordRangeDb, word_lufs + kWordRangeDb);
    seconds_since_talk_ = 0;
  } else {
    seconds_since_talk_ += hop_seconds_;
  }
}

void Leveller::follow_scene(const StemPowers& kept, double presence, double speech_crest) {
  background_power_ += share_in(kSceneSeconds) * (kept.background - background_power_);
  const double sudden = kBackgroundCrest * kept.background + speech_crest * kept.speech;
  const double now_lufs = std::max(lufs(std::max(background_power_, sudden)), kFloorLufs);

  const double fall_db = scene_lufs_ - now_lufs;
  seconds_since_loudest_ = fall_db < kAsLoudDb ? 0 : seconds_since_loudest_ + hop_seconds_;
  if (fall_db < 0) {
    scene_lufs_ = now_lufs;
  } else if (seconds_since_loudest_ > kHoldSeconds) {
    scene_lufs_ -=
        share_in(kReleaseSeconds) * fall_db +
        share_in(kQuickReleaseSeconds) * presence * std::max(0.0, fall_db - kMuchQuieterDb);
  }
}

}  // namespace soundstage::dialogue
