// pseudostereo left to itself.

#include <gtest/gtest.h>
#include <soundstage/pseudostereo.h>

#include "support/measures.h"

namespace soundstage::test {
namespace {

class Detect : public testing::Test {
 protected:
  Audio play(const Audio& in) { return process(*effect, in, 2); }

  static double side_db(const Audio& audio) {
    return gain_db(Audio{audio[0]} - Audio{audio[1]}, Audio{audio[0]} + Audio{audio[1]});
  }

  std::unique_ptr<Pseudostereo> effect =
      make_pseudostereo({.detect = true}, between("stereo", "stereo"));
};

TEST_F(Detect, CentresAndSpreadsMonoOnEitherChannelOrBoth) {
  for (const double angle : {0, 41, 45, 90}) {
    effect->reset();
    play(pan(voice(2 * kRate), angle));
    EXPECT_EQ(effect->reading(), Programme::kMonoSpeech) << angle;
    const Audio in = pan(noise(1, kRate)[0], angle);
    const Audio out = play(in);
    EXPECT_NEAR(gain_db({out[0]}, {out[1]}), 0, 1.5) << angle;
    EXPECT_NEAR(gain_db(out, in), 0, 0.1) << angle;
    EXPECT_GT(side_db(out), -16) << angle;
  }
}

TEST_F(Detect, LeavesTrueStereoAndPannedSourcesUntouched) {
  const Audio centred = pan(pink_noise(1, 3 * kRate, 2)[0], 45);
  for (const Audio& in : {centred + 0.1 * pink_noise(2, 3 * kRate), pan(voice(3 * kRate), 20)}) {
    EXPECT_TRUE(play(in) == in);
    EXPECT_EQ(effect->reading(), Programme::kStereo);
  }
}

TEST_F(Detect, SpreadsSpeechLessThanMusic) {
  const double speech = side_db(slice(play(pan(voice(8 * kRate), 45)), 4 * kRate, 4 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
  const double music =
      side_db(slice(play(pan(pink_noise(1, 10 * kRate)[0], 45)), 8 * kRate, 2 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoMusic);
  EXPECT_GT(music, speech + 4);
}

TEST_F(Detect, HoldsThroughHissAndReturnsToStereoQuickly) {
  play(pan(voice(3 * kRate), 45));
  play(0.01 * noise(2, 20 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
  play(noise(2, kRate / 4));
  EXPECT_EQ(effect->reading(), Programme::kStereo);
}

TEST_F(Detect, ChangesWithoutAClick) {
  const Audio out = play(pan(tone(220.3, 4 * kRate), 0));
  EXPECT_NE(effect->reading(), Programme::kStereo);
  EXPECT_LT(splatter_db(out), -80);
}

TEST_F(Detect, GivesTrueStereoItsOwnSpread) {
  effect->update({.detect = true, .stereo_spread_degrees = 10});
  effect->reset();
  const Audio out = play(pan(noise(1, kRate)[0], 20));
  EXPECT_LT(sdr_db(out[0], out[1]), 15);
  EXPECT_GT(gain_db({out[0]}, {out[1]}), 6);
}

}  // namespace
}  // namespace soundstage::test
