// The limiter's ceiling, and the peaks between samples.

#include <gmock/gmock.h>
#include <soundstage/chain.h>

#include <algorithm>
#include <numeric>

#include "core/fixed_mix.h"
#include "design/units.h"
#include "dsp/property.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

constexpr int kRates[] = {8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000, 384000};
const ChainSettings kBroadcast{.ceiling_db = -1, .true_peak = true};

std::unique_ptr<Chain> limiter(const ChainSettings& settings, int rate = kRate) {
  return make_chain(std::make_unique<FixedMix<ChainSettings>>(Matrix::identity(2), rate), settings,
                    between("stereo", "stereo", rate));
}

/// Weights that give the signal `fraction` of a sample after the middle one: a sinc in a Hann
/// window.
std::vector<double> interpolator(double fraction, int reach) {
  std::vector<double> weights;
  for (int tap = -reach; tap <= reach; ++tap) {
    const double x = kPi * (tap - fraction);
    weights.push_back(std::sin(x) / x * square(std::cos(x / (2 * reach + 2))));
  }
  return weights;
}

/// By a longer filter, another window and a finer grid than the limiter's.
double true_peak_db(const Audio& audio) {
  double most = peak(audio);
  for (int phase = 1; phase < 12; ++phase) {
    const std::vector<double> weights = interpolator(phase / 12.0, 48);
    for (const Wave& wave : audio) {
      for (auto from = wave.begin(); wave.end() - from >= std::ssize(weights); ++from) {
        most =
            std::max(most, std::abs(std::inner_product(weights.begin(), weights.end(), from, 0.0)));
      }
    }
  }
  return db(square(most));
}

/// A tone that fades in and out, and so has no higher peak at its ends.
Audio faded_tone(double hertz, int rate, double phase_radians, double peak_db) {
  Wave wave(6000);
  for (std::size_t i = 0; i < wave.size(); ++i) {
    const auto at = static_cast<double>(i);
    wave[i] = static_cast<float>(std::sin(2 * kPi * hertz * at / rate + phase_radians) *
                                 ramp(at, 0, 500) * ramp(at, 6000, 5500));
  }
  return amplitude_from_db(peak_db) * spread(wave, {1, 0.5});
}

/// Pink noise in bursts, with the top of the band rolled off as a converter's filter leaves it.
Audio bursts(unsigned seed) {
  Audio audio = pink_noise(2, 12000, seed);
  for (Wave& wave : audio) {
    for (std::size_t i = 0; i < wave.size(); ++i) wave[i] *= i / 1500 % 2 == 0 ? 0.1F : 1;
    for (std::size_t i = 0; i + 1 < wave.size(); ++i) wave[i] += wave[i + 1];
  }
  return 1 / peak(audio) * audio;
}

TEST(Ceiling, HoldsSamplesAtAnyLevelAndRateHoweverTheyAreCut) {
  EXPECT_TRUE(rc::check([] {
    const int rate = any_rate();
    const ChainSettings settings{.ceiling_db = any_in(ChainSettings::kCeilingDb),
                                 .true_peak = any_seed() % 2 == 0};
    const Audio in = any_in({0.1, 10}) * bursts(any_seed());
    const Audio out = process(*limiter(settings, rate), in, 2);
    RC_ASSERT(peak(out) <= static_cast<float>(amplitude_from_db(settings.ceiling_db)));
    const bool same = process(*limiter(settings, rate), in, 2, {1, 3, 100, 511}) == out;
    RC_ASSERT(same);
  }));
}

TEST(Ceiling, LeavesAudioUpToItBitForBit) {
  Audio in = noise(2, 5000);
  in[0][500] = static_cast<float>(amplitude_from_db(-7));
  EXPECT_TRUE(render(*limiter({.ceiling_db = -7}), in, 2) == in);
}

TEST(Ceiling, MeansNothingWithoutTheLimiter) {
  const Audio in = 3 * bursts(1);
  EXPECT_TRUE(render(*limiter({.limit = false, .ceiling_db = -6, .true_peak = true}), in, 2) == in);
}

TEST(Ceiling, IsRefusedOutOfRange) {
  EXPECT_EQ(refusal([] { limiter({.ceiling_db = 1}); }), "ceiling is 1, but must be from -12 to 0");
}

TEST(TruePeak, HoldsAPeakThatNoSampleShowsAtTheSameLatency) {
  for (const int rate : kRates) {
    const Audio in = faded_tone(rate / 4.0, rate, kPi / 4, 1.5);  // its samples are at -1.5 dB
    EXPECT_TRUE(render(*limiter({.ceiling_db = -1}, rate), in, 2) == in) << rate;
    EXPECT_THAT(true_peak_db(render(*limiter(kBroadcast, rate), in, 2)),
                testing::AllOf(testing::Le(-1), testing::Gt(rate < 44100 ? -1.7 : -1.15)))
        << rate;
    EXPECT_EQ(limiter(kBroadcast, rate)->latency(), limiter({}, rate)->latency());
  }
}

TEST(TruePeak, HoldsLoudBurstsAtEveryRate) {
  for (const int rate : kRates) {
    for (const unsigned drive : {1, 2, 4, 10}) {
      const Audio out = render(*limiter(kBroadcast, rate), drive * bursts(drive), 2);
      EXPECT_LE(true_peak_db(out), -1) << rate << " Hz, " << drive << " times full scale";
    }
  }
}

TEST(TruePeak, LeavesAudioJustUnderTheCeilingBitForBit) {
  for (const int rate : kRates) {
    for (const double share : {0.01, 0.13, 0.25, 0.41}) {
      const Audio in = faded_tone(share * rate, rate, 1, -1.06);
      EXPECT_TRUE(render(*limiter(kBroadcast, rate), in, 2) == in) << rate << " " << share;
    }
  }
}

/// Half a second with each of the settings in turn.
Audio played_through(const std::vector<ChainSettings>& turns, const Audio& in,
                     const std::vector<std::size_t>& blocks = {1024}) {
  const auto chain = limiter(turns[0]);
  Audio out(2);
  for (const ChainSettings& settings : turns) {
    chain->update(settings);
    append(out, process(*chain, slice(in, length(out), kRate / 2), 2, blocks));
  }
  return out;
}

TEST(Ceiling, AndTruePeakChangeWithoutAClick) {
  const std::vector<ChainSettings> turns{{},
                                         {},
                                         {.ceiling_db = -12},
                                         {.ceiling_db = -12, .true_peak = true},
                                         {.ceiling_db = -3, .true_peak = true},
                                         {.ceiling_db = -3},
                                         {},
                                         {}};
  const Audio quiet = spread(tone(220, 4 * kRate), {1, 1});
  const double loud = 0.99 / peak(quiet);
  const Audio out = played_through(turns, loud * quiet);
  EXPECT_LT(splatter_db(1 / loud * settled(out)), -70);
  for (std::size_t turn = 2; turn < 6; ++turn) {
    const Audio end = slice(out, (turn + 1) * kRate / 2 - 2000, 2000);
    EXPECT_NEAR(db(square(peak(end))), turns[turn].ceiling_db - (turns[turn].true_peak ? 0.1 : 0),
                0.02);
  }
  EXPECT_TRUE(played_through(turns, loud * quiet, {1, 7, 333}) == out);
}

TEST(TruePeak, SwitchesWithoutTouchingAudioUnderTheCeiling) {
  const Audio in = spread(tone(220, 3 * kRate / 2), {1, 1});
  const Audio loud = 0.99 / peak(in) * in;
  EXPECT_TRUE(played_through({{}, {.true_peak = true}, {}}, loud) ==
              played_through({{}, {}, {}}, loud));
}

}  // namespace
}  // namespace soundstage::test
