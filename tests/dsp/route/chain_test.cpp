#include <gmock/gmock.h>
#include <soundstage/chain.h>

#include <limits>

#include "core/fixed_mix.h"
#include "design/units.h"
#include "dsp/property.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

/// A chain around an effect that multiplies both channels by `gain` and takes 100 frames to do it.
std::unique_ptr<Chain> chain(const ChainSettings& settings, double gain = 1, int rate = kRate) {
  const Matrix gains{{gain, 0}, {0, gain}};
  return make_chain(std::make_unique<FixedMix<ChainSettings>>(gains, rate, 100), settings,
                    between("stereo", "stereo", rate));
}

TEST(Chain, LeavesAudioWithinFullScaleBitForBit) {
  Audio in = noise(2, 20000);
  in[0][500] = 1;
  in[1][501] = -1;
  EXPECT_TRUE(render(*chain({}), in, 2) == in);
}

TEST(Chain, AppliesGain) {
  const Audio in = noise(2, 5000);
  EXPECT_NEAR(gain_db(render(*chain({.gain_db = -12.5}), in, 2), in), -12.5, 1e-4);
}

TEST(Chain, BypassGivesThePlainInputAtTheSameLatency) {
  const Audio in = noise(2, 5000);
  const auto bypassed = chain({.gain_db = -20, .bypass = true}, 0.1);
  EXPECT_EQ(bypassed->latency(), chain({})->latency());
  EXPECT_TRUE(render(*bypassed, in, 2) == in);
}

TEST(Chain, BypassHasTheRecentInputAtHandWhenItBegins) {
  const Audio in = noise(2, 12000);
  for (const std::size_t block : {30, 1024}) {
    const auto switched = chain({});
    Audio out = process(*switched, slice(in, 0, 4096), 2, {block});
    switched->update({.bypass = true});
    append(out, process(*switched, slice(in, 4096, length(in) - 4096), 2, {block}));
    EXPECT_LT(error_db(out, process(*chain({}), in, 2)), -120) << block;
  }
}

TEST(Chain, SilencesAndCountsBadSamples) {
  Audio expected = noise(2, 3000);
  Audio in = expected;
  std::size_t at = 17;
  for (const float bad : {std::numeric_limits<float>::quiet_NaN(), -HUGE_VALF, 1e30F, 2000.0F}) {
    in[1][at] = bad;
    expected[1][at] = 0;
    at += 641;
  }
  const auto guarded = chain({});
  EXPECT_TRUE(render(*guarded, in, 2) == expected);
  EXPECT_EQ(guarded->bad_samples(), 4U);
}

TEST(Chain, BypassPutsTheSurroundsOfFivePointOneAtTheSides) {
  const Audio in = noise(6, 2000);
  for (const char* name : {"5.1", "5.1-side"}) {
    const auto bypassed = make_chain(std::make_unique<FixedMix<ChainSettings>>(Matrix(8, 6), kRate),
                                     {.bypass = true}, between(name, "7.1"));
    EXPECT_TRUE(pick(render(*bypassed, in, 8), {0, 1, 2, 3, 6, 7}) == in) << name;
  }
}

TEST(Chain, RefusesAGainOutOfRange) {
  EXPECT_EQ(refusal([] { chain({.gain_db = 21}); }), "gain is 21, but must be from -60 to 20");
}

TEST(Limiter, HoldsAnyProgrammeWithinFullScaleHoweverItIsCut) {
  EXPECT_TRUE(rc::check([] {
    const int rate = any_rate();
    Audio in = any_in({1, 300}) * pink_noise(2, 12000, any_seed());
    in[0][static_cast<std::size_t>(any_in({0, 11999}))] = static_cast<float>(any_in({-900, 900}));
    const Audio out = process(*chain({}, 1, rate), in, 2);
    RC_ASSERT(peak(out) <= 1.0);
    const bool same = process(*chain({}, 1, rate), in, 2, {3, 100, 511}) == out;
    RC_ASSERT(same);
  }));
}

TEST(Limiter, LooksAheadNoMoreThanOneAndAHalfMilliseconds) {
  for (const int rate : {kMinRate, 11025, 44100, kMaxRate}) {
    EXPECT_LE(static_cast<double>(chain({}, 1, rate)->latency() - 100) / rate, 0.0015);
  }
}

TEST(Limiter, TurnsALoudToneDownWithoutDistortionAndKeepsTheBalance) {
  for (const double hertz : {50.0, 1000.0}) {
    const Audio in = settled(spread(tone(hertz, kRate), {50, 5}));
    const Audio out = settled(render(*chain({}), spread(tone(hertz, kRate), {50, 5}), 2));
    EXPECT_GT(peak(out), 0.99);
    EXPECT_GT(sdr_db(out[0], in[0]), 70) << hertz;
    EXPECT_NEAR(gain_db({out[0]}, {out[1]}), 20, 0.01);
  }
}

TEST(Limiter, RampsDownAheadOfAPeakAndReturnsToExactlyNothing) {
  Audio in = spread(Wave(2 * kRate, 0.25F), {1, 1});
  in[0][1000] = 4;
  const Audio out = render(*chain({}), in, 2);
  EXPECT_FLOAT_EQ(out[1][1000], 0.25F / 4);
  for (std::size_t i = 1; i < length(out); ++i)
    ASSERT_LT(std::abs(out[1][i] - out[1][i - 1]), 0.004);
  EXPECT_TRUE(slice(out, kRate, kRate) == slice(in, kRate, kRate));
}

/// The left has `peaks` peaks of that height, four to a second. The right shows the gain.
Audio peaky(std::size_t peaks, float height, std::size_t seconds) {
  Audio audio(2, Wave(seconds * kRate, 0.25F));
  for (std::size_t i = 0; i < peaks; ++i) audio[0][1000 + i * kRate / 4] = height;
  return audio;
}

double cut_db_at(const Audio& out, double seconds) {
  return -db(square(out[1][static_cast<std::size_t>(seconds * kRate)] / 0.25));
}

TEST(Limiter, HoldsACutThatRecursAndGivesItBackSlowly) {
  const Audio in = peaky(12, 1.4125F, 8);  // 3 dB over
  const Audio out = render(*chain({}), in, 2);
  EXPECT_LT(extent(levels_db(slice({out[1]}, kRate, 2 * kRate), 100)), 0.01);
  EXPECT_NEAR(cut_db_at(out, 2.2), 3, 0.01);
  EXPECT_NEAR(cut_db_at(out, 4.5) - cut_db_at(out, 5.5), 1, 0.01);
  EXPECT_TRUE(slice(out, 7 * kRate, kRate) == slice(in, 7 * kRate, kRate));
  EXPECT_TRUE(process(*chain({}), in, 2, {3, 100, 511}) == process(*chain({}), in, 2));
}

TEST(Limiter, HoldsNeitherOneHigherPeakNorAGrossOverload) {
  Audio in = peaky(12, 1.4125F, 3);
  in[0][3 * kRate / 2 + 1000] = 8;
  EXPECT_NEAR(cut_db_at(render(*chain({}), in, 2), 2.2), 3, 0.01);
  EXPECT_NEAR(cut_db_at(render(*chain({}), peaky(12, 30, 4), 2), 3.2), 6, 0.01);
}

TEST(Limiter, LetsGoOfAHeldCutWhenTheSettingsChange) {
  for (const ChainSettings& next : {ChainSettings{.ceiling_db = 0},
                                    {.limit = false, .ceiling_db = -6},
                                    {.bypass = true, .ceiling_db = -6}}) {
    const auto limiter = chain({.ceiling_db = -6});
    EXPECT_GT(cut_db_at(process(*limiter, peaky(8, 0.9F, 2), 2), 1.99), 5);
    limiter->update(next);
    EXPECT_EQ(cut_db_at(process(*limiter, peaky(0, 0, 1), 2), 0.5), 0);
  }
}

TEST(Limiter, CanBeSwitchedOff) {
  const Audio in = 60 * noise(2, 5000);
  EXPECT_TRUE(render(*chain({.limit = false}), in, 2) == in);
}

}  // namespace
}  // namespace soundstage::test
