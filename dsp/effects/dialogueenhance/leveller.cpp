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
/// In running talk, a quieter one may be a breath or an echo. It must last, and is then eased into.
constexpr double kBreathSeconds = 0.6;
constexpr double kEaseDbPerSecond = 15;
constexpr double kEasedDb = 1;
/// Talk is running only if it has this many times the power of the rest. Music can seem to hold
/// some.
constexpr double kTalkLead = 4;
/// After a pause this long, loud talk lets go of the rest.
constexpr double kPauseSeconds = 2;
constexpr double kLetGoDbPerSecond = 2;

constexpr double kSceneSeconds = 0.2;
/// One frame counts as a scene this much quieter. Speech has the higher peaks.
constexpr double kBackgroundCrest = 0.4;  // 4 dB
constexpr double kSpeechCrest = 0.05;     // 13 dB
/// The start of a loud scene can sound like a syllable, but stands further above all that went
/// before. For a moment, each frame then counts in full.
constexpr double kSyllableDb = 12;
constexpr double kStartlingDb = 16;
constexpr double kStartledSeconds = 0.4;
constexpr double kCalmDbPerSecond = 10;
/// A background that breaks in this far above all that went before has seldom reached its full
/// loudness. It is cut as if it had swelled already, though not as more than a loud scene.
constexpr double kStirDb = 6;
constexpr double kBreakInDb = 11;
constexpr double kSwellDb = 7;
constexpr double kLoudSceneLufs = -18;
/// The cut is held from beat to beat, for beats that are about as loud.
constexpr double kHoldSeconds = 0.6;
constexpr double kAsLoudDb = 1.5;
constexpr double kReleaseSeconds = 5;
/// It ends quickly only for talk in a scene that is much quieter.
constexpr double kMuchQuieterDb = 6;
constexpr double kQuickReleaseSeconds = 0.3;

/// max(0, excess), with the corner rounded.
double soft_excess(double excess_db) {
  if (excess_db >= kKneeDb / 2) return excess_db;
  return square(std::max(0.0, excess_db + kKneeDb / 2)) / (2 * kKneeDb);
}

}  // namespace

Levelling Leveller::step(const StemPowers& powers, const Presence& presence, double speech_gain,
                         double background_gain) {
  follow_jumps(powers);
  follow_talk(powers, presence.now());
  songs_.hear(powers, presence.now(), power_of_db(talk_lufs_.value));
  const double wanted_db = std::min({kSlope * (kAnchorLufs - talk_lufs_.value), kMostLiftDb,
                                     kLiftCeilingLufs - db_of_power(powers.speech)});
  lift_db_ = std::clamp((1 - startled_) * songs_.talk() * wanted_db, 0.0,
                        lift_db_ + kLiftDbPerSecond * hop_seconds_);

  const double speech_kept = square(std::min(speech_gain, 1.0));
  const double background_kept = square(std::min(background_gain, 1.0));
  follow_scene({speech_kept * powers.speech, background_kept * powers.background}, presence.held());
  const double let_go_db = kLetGoDbPerSecond * std::max(0.0, seconds_since_talk_ - kPauseSeconds);
  const double kept_talk_lufs = talk_lufs_.value + db_of_power(speech_kept) - let_go_db;
  const double loudest_lufs = std::max({scene_lufs_, jolt_lufs_, kept_talk_lufs});
  return {lift_db_, kSlope * soft_excess(loudest_lufs - kAnchorLufs)};
}

void Leveller::follow_jumps(const StemPowers& powers) {
  const double before_lufs = std::max(talk_lufs_.value, scene_lufs_);
  const double jump_db = db_of_power(powers.speech + powers.background) - before_lufs;
  const double background_jump_db = db_of_power(powers.background) - before_lufs;
  const double faded = hop_seconds_ / kStartledSeconds;
  startled_ = std::max(ramp(jump_db, kSyllableDb, kStartlingDb), startled_ - faded);
  broken_in_ = std::max(ramp(background_jump_db, kStirDb, kBreakInDb), broken_in_ - faded);
}

void Leveller::follow_talk(const StemPowers& powers, double presence) {
  lead_ += share_in(kTalkSeconds) * (powers.speech - kTalkLead * powers.background - lead_);
  word_power_.add(powers.speech, presence, share_in(kWordSeconds));
  const double word_lufs = db_of_power(word_power_.value);
  double& talk = talk_lufs_.value;
  const bool talking = presence > 0.5;
  const bool easing = seconds_quieter_ > kBreathSeconds;
  const bool running = lead_ > 0 && seconds_since_talk_ < kPauseSeconds;
  const bool quieter = running && talk - word_lufs > (easing ? kEasedDb : kWordRangeDb);
  seconds_since_talk_ = talking ? 0 : seconds_since_talk_ + hop_seconds_;
  seconds_quieter_ = quieter ? seconds_quieter_ + presence * hop_seconds_ : 0;

  if (!quieter) {
    talk_lufs_.add(word_lufs, presence, share_in(kTalkSeconds));
    if (talking) talk = std::clamp(talk, word_lufs - kWordRangeDb, word_lufs + kWordRangeDb);
  } else if (easing) {
    talk -= presence * kEaseDbPerSecond * hop_seconds_;
  }
}

void Leveller::follow_scene(const StemPowers& kept, double presence) {
  background_power_ += share_in(kSceneSeconds) * (kept.background - background_power_);
  const double sudden = kBackgroundCrest * kept.background + kSpeechCrest * kept.speech;
  const double now_lufs = std::max(db_of_power(std::max(background_power_, sudden)), kFloorLufs);

  const double swelled_lufs =
      std::min(db_of_power(broken_in_ * kept.background) + kSwellDb, kLoudSceneLufs);
  jolt_lufs_ = std::max({db_of_power(startled_ * (kept.background + kept.speech)), swelled_lufs,
                         jolt_lufs_ - kCalmDbPerSecond * hop_seconds_});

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
