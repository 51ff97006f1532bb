// What the upmix takes for ambience, and what it leaves in front.

#include <gtest/gtest.h>

#include "dsp/effects/upmix/recordings.h"
#include "dsp/effects/upmix/upmixing.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 5 * kRate;

/// The share of the power in the surrounds, after the first second.
double behind_db(const Audio& out) {
  return share_db(slice(out, kRate, length(out) - kRate), {kLs, kRs});
}

TEST(Ambience, GoesBehindAndAboveInTheSharesThatAreSet) {
  const Audio in = pink_noise(2, 2 * kTwoSeconds);
  for (const UpmixMethod method : {UpmixMethod::kSpectral, UpmixMethod::kSteered}) {
    for (const auto& [surround, height] : {std::pair{0.2, 0.5}, {0.6, 0.3}, {1.0, 0.0}}) {
      const UpmixSettings settings{.method = method, .surround = surround, .height = height};
      const Audio out = settled(upmix(in, settings, "7.1.4"));
      EXPECT_NEAR(share_db(out, {4, 5, 6, 7}), db(surround), 0.5);
      if (height > 0) {
        EXPECT_NEAR(share_db(out, {8, 9, 10, 11}), db(height), 0.5);
      }
    }
  }
}

TEST(Ambience, HasItsShareAtEveryWindow) {
  const Audio in = pink_noise(2, 2 * kTwoSeconds);
  for (const double window_ms : {5, 21, 85, 170}) {
    EXPECT_NEAR(behind_db(upmix(in, {.window_ms = window_ms})), db(0.6), 0.7) << window_ms;
  }
}

TEST(Ambience, IncludesTheReverberationOfSpeechAndOfHeldNotes) {
  for (const Wave& source : {voice(kFrames), melody(kFrames)}) {
    const Audio wet = 0.5 * hall(source);
    EXPECT_GT(behind_db(upmix(wet)), db(0.35));
    for (const double angle : {45, 15}) {
      const Audio dry = pan(source, angle);
      EXPECT_GT(behind_db(upmix_beside(wet, dry)), db(0.2)) << angle;
      EXPECT_LT(behind_db(upmix_beside(dry, wet)), -20) << angle;
    }
  }
}

TEST(Ambience, GivesWayAtOnceToADirectSound) {
  const Wave talker = voice(kRate / 4);
  const Audio out = upmix(join(hall(melody(kFrames)), pan(talker, 45)));
  EXPECT_GT(share_db(slice(out, kFrames + kRate / 20, kRate / 5), {kC}), -0.5);
}

TEST(Ambience, IsNotASourceThatIsLateAndWeakerOnOneSide) {
  const Wave talker = voice(kTwoSeconds);
  for (const std::size_t lag : {5, 14, 48}) {
    for (const double gain : {1.0, 0.5, 0.3}) {
      EXPECT_LT(behind_db(upmix(spaced(talker, lag, gain))), -40) << lag << " " << gain;
    }
  }
}

TEST(Ambience, IsNotTalkersRoundANearCoincidentPair) {
  const Audio in = spaced(voice(kFrames, 1), 19, 0.5) + pan(voice(kFrames, 2), 45) +
                   pick(spaced(voice(kFrames, 3), 19, 0.5), {1, 0});
  EXPECT_LT(behind_db(upmix(in)), -14);
}

TEST(Ambience, IsNotASoftNoteInLoudNoise) {
  const Audio note = 0.5 * pan(melody(kFrames), 20);
  EXPECT_LT(behind_db(upmix_beside(note, pink_noise(2, kFrames))), -10);
}

TEST(Ambience, IsNotTheNoiseThatACodecSubstitutesForSibilants) {
  const Audio substituted{sibilants(kFrames, 1), sibilants(kFrames, 2)};
  EXPECT_LT(behind_db(upmix_beside(substituted, pan(voice(kFrames), 45))), -25);
}

TEST(Ambience, IncludesHissThatLasts) {
  EXPECT_NEAR(behind_db(upmix({hiss(kTwoSeconds, 1), hiss(kTwoSeconds, 2)})), db(0.6), 0.5);
}

}  // namespace
}  // namespace soundstage::test
