#include "analysis/mono_analyser.h"

#include <gtest/gtest.h>

#include "dsp/tape.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 2 * static_cast<std::size_t>(kRate);

MonoFit fit_of(const Audio& pair, int rate = kRate) {
  MonoAnalyser analyser(rate);
  MonoFit fit;
  const std::size_t block = frames_in(0.005, rate);
  for (std::size_t n = 0; (n + 1) * block <= length(pair); ++n) {
    const std::array channels{&pair[0][n * block], &pair[1][n * block]};
    analyser.add({channels.data(), 2, block});
    if (n % 4 == 3) fit = analyser.analyse(0.02);
  }
  return fit;
}

TEST(MonoAnalyser, MeasuresLagPolarityAndBalanceAtAnyRate) {
  for (const int rate : {16000, 44100, 96000}) {
    const Wave talker = voice(rate, 1, rate);
    for (const auto& [gain, lag] : {std::pair{0.5, 333e-6}, {-2.0, -1e-3}}) {
      const MonoFit fit = fit_of(damaged(talker, gain, lag, 0, rate), rate);
      EXPECT_NEAR(fit.lag_seconds, lag, 2e-6) << rate;
      EXPECT_EQ(fit.inverted(), gain < 0) << rate;
      EXPECT_NEAR(fit.balance_db(), -db(gain * gain), 0.1) << rate;
      EXPECT_LT(fit.stereo_share, 3e-3) << rate;
    }
  }
}

TEST(MonoAnalyser, TellsNoiseFromASecondSource) {
  const Audio left = pan(voice(kFrames), 0);
  const MonoFit noisy = fit_of(left + tape_noise(kFrames));
  EXPECT_TRUE(noisy.dead_side);
  EXPECT_LT(noisy.stereo_share, 1e-4);
  EXPECT_GT(noisy.noise_share, 1e-4);
  EXPECT_GT(fit_of(left + 0.1 * pan(voice(kFrames, 2), 90)).stereo_share, 1e-3);
  EXPECT_GT(fit_of(pink_noise(2, kFrames)).noise_share, 0.1);
}

}  // namespace
}  // namespace soundstage::test
