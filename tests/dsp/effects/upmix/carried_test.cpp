// Stereo and mono that come in a 5.1 stream.

#include <gtest/gtest.h>

#include <cmath>

#include "dsp/effects/upmix/upmixing.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kSecond = kRate;

Audio in_5_1(Audio stereo) {
  stereo.resize(6, Wave(length(stereo)));
  return stereo;
}

Audio song(std::size_t frames) {
  return pan(voice(frames), 40) + 0.3 * pink_noise(2, frames);
}

/// Noise at that many dBFS.
Audio hiss(double level_db, std::size_t frames) {
  return (std::pow(10, level_db / 20) / kLevel) * noise(6, frames, 7);
}

class Carried : public testing::TestWithParam<UpmixMethod> {
 protected:
  static std::unique_ptr<Upmix> make(UpmixSettings settings = {}, const char* output = "5.1") {
    settings.method = GetParam();
    settings.expand = true;
    return make_upmix(settings, between("5.1", output));
  }

  static UpmixProgramme after(Upmix& effect, const Audio& in) {
    process(effect, in, 6);
    return effect.reading();
  }
};

TEST_P(Carried, StereoIsUpmixedWithinThreeSecondsOverSilenceDitherOrHiss) {
  const Audio stereo = song(4 * kSecond);
  const auto late = [](const Audio& audio) { return slice(audio, 3 * kSecond, kSecond / 2); };
  const Audio alone = upmix(stereo, {.method = GetParam()});
  for (const double level_db : {-300, -93, -65}) {
    const auto effect = make();
    const Audio out = render(*effect, in_5_1(stereo) + hiss(level_db, 4 * kSecond), 6);
    EXPECT_LT(error_db(late(out), late(alone)), -18) << level_db;
  }
}

TEST_P(Carried, MonoIsUpmixedFromTheCentreOrBothFronts) {
  const Wave talk = voice(3 * kSecond);
  const auto late = [](const Audio& audio) { return slice(audio, 5 * kSecond / 2, kSecond / 3); };
  const auto phantom = make({.center = 0});
  const Audio in_centre = spread(talk, {0, 0, 1, 0, 0, 0});
  EXPECT_LT(leak_db(late(render(*phantom, in_centre, 6)), {kL, kR}), -100);
  EXPECT_EQ(phantom->reading(), UpmixProgramme::kMono);
  EXPECT_TRUE(render(*make(), in_centre, 6) == in_centre);

  const auto effect = make();
  const Audio out = render(*effect, in_5_1(pan(talk, 45)), 6);
  EXPECT_EQ(effect->reading(), UpmixProgramme::kMono);
  EXPECT_LT(error_db(late(out), late(upmix(pan(talk, 45), {.method = GetParam()}))), -40);
}

TEST_P(Carried, TheReadingFollowsAndHoldsThroughSilence) {
  const auto effect = make();
  EXPECT_EQ(after(*effect, hiss(-90, 3 * kSecond)), UpmixProgramme::kSurround);
  EXPECT_EQ(after(*effect, in_5_1(song(3 * kSecond))), UpmixProgramme::kStereo);
  EXPECT_EQ(after(*effect, hiss(-90, kSecond)), UpmixProgramme::kStereo);
  EXPECT_EQ(after(*effect, spread(voice(3 * kSecond), {0, 0, 1, 0, 0, 0})), UpmixProgramme::kMono);
  EXPECT_EQ(after(*effect, hiss(-60, kSecond / 40)), UpmixProgramme::kSurround);
}

TEST_P(Carried, SurroundThatIsQuietOrRestsOnItsFrontsIsLeftAlone) {
  const Audio fronts = in_5_1(song(3 * kSecond));
  const Audio rest = join(slice(fronts, 0, 3 * kSecond / 2), noise(6, kSecond / 10));
  for (const Audio& in :
       {join(rest, rest), fronts + hiss(-50, 3 * kSecond), 0.01 * pink_noise(6, 3 * kSecond)}) {
    EXPECT_TRUE(render(*make(), in, 6) == in);
  }
}

TEST_P(Carried, SurroundIsBackFromItsFirstSample) {
  const std::size_t start = 3 * kSecond + 77;
  const Audio surround = noise(6, kSecond / 4);
  const Audio out =
      slice(render(*make(), join(in_5_1(song(start)), surround), 6), start, kSecond / 4);
  // With no look-ahead the fronts take a moment, but the other channels are there at once.
  const std::size_t moment = GetParam() == UpmixMethod::kSpectral ? 0 : kSecond / 125;
  EXPECT_TRUE(slice(out, moment, kSecond / 5) == slice(surround, moment, kSecond / 5));
  EXPECT_TRUE(out[kLfe] == surround[kLfe]);
}

TEST_P(Carried, SwitchesBothWaysWithoutAClick) {
  Audio in = in_5_1(pan(tone(220.3, 4 * kSecond), 45));
  const Wave swell = tone(100, kSecond);
  for (std::size_t i = 0; i < kSecond; ++i) {
    in[kLfe][3 * kSecond + i] = swell[i] * static_cast<float>(i) / kSecond;
  }
  const Audio out = render(*make(), in, 6);
  EXPECT_GT(share_db(slice(out, 5 * kSecond / 2, kSecond / 4), {kC}), -3);
  EXPECT_LT(splatter_db(out), -65);
}

TEST_P(Carried, SwitchesBothWaysWithoutAGap) {
  const Audio in = join(in_5_1(pan(noise(1, 5 * kSecond / 2)[0], 45)),
                        spread(noise(1, kSecond / 2)[0], {0, 0, 1, 0, 0, 0}));
  // Half way between a phantom centre and a real one, the powers add up to 3 dB less.
  EXPECT_LT(extent(levels_db(settled(render(*make(), in, 6)), kSecond / 20)), 3.5);
}

TEST_P(Carried, SwitchingDoesNotDependOnBlockSizesOrOnWhatWasResetAway) {
  const Audio in = join(in_5_1(song(5 * kSecond / 2)), noise(6, kSecond / 10));
  const auto effect = make({}, "7.1.4");
  const Audio fresh = process(*effect, in, 12);
  effect->reset();
  EXPECT_TRUE(process(*effect, in, 12, {1, 7, 480, 4096, 33}) == fresh);
}

INSTANTIATE_TEST_SUITE_P(Methods, Carried,
                         testing::Values(UpmixMethod::kSpectral, UpmixMethod::kSteered,
                                         UpmixMethod::kMatrix));

}  // namespace
}  // namespace soundstage::test
