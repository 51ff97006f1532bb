#include <gtest/gtest.h>
#include <soundstage/autostage.h>

#include <algorithm>

#include "support/loudness.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr int kLowRate = 16000;
const Format kStereo = between("stereo", "stereo", kLowRate);

Audio hiss(double lufs, std::size_t seconds) {
  return at_lufs(lufs, pink_noise(2, seconds * kLowRate), kLowRate);
}

/// Noise with four beats to a second.
Audio programme(double lufs, std::size_t seconds) {
  Audio audio = hiss(lufs, seconds);
  for (Wave& wave : audio)
    for (std::size_t i = 0; i < wave.size(); ++i) wave[i] *= i * 8 / kLowRate % 2 == 0 ? 1 : 0.3F;
  return at_lufs(lufs, audio, kLowRate);
}

/// What auto-volume makes of some stretches of sound, played in turn.
struct Played {
  explicit Played(const std::vector<Audio>& parts, double target_lufs = -27) {
    for (const Audio& part : parts) append(in, part);
    out = render(
        *make_autostage({.upmix = false, .target_lufs = target_lufs, .auto_volume = true}, kStereo),
        in, 2);
  }

  double gain_in(double from, double to) const {
    const auto first = static_cast<std::size_t>(from * kLowRate);
    const auto frames = static_cast<std::size_t>((to - from) * kLowRate);
    return gain_db(slice(out, first, frames), slice(in, first, frames));
  }

  Audio in = Audio(2);
  Audio out;
};

TEST(AutoVolume, BringsEachProgrammeToTheTarget) {
  for (const double target : {-27, -23}) {
    const Played played({programme(-36, 10), programme(-18, 10), programme(-33, 10)}, target);
    EXPECT_NEAR(played.gain_in(5, 10), target + 36, 1);
    EXPECT_NEAR(played.gain_in(14, 20), target + 18, 1);
    EXPECT_NEAR(played.gain_in(27, 30), target + 33, 1);
  }
}

TEST(AutoVolume, TakesTheLiftOffALoudStartAtOnce) {
  EXPECT_LT(Played({programme(-40, 8), programme(-14, 2)}).gain_in(8.1, 8.5), 1);
}

TEST(AutoVolume, KeepsTheDynamicsWithinAScene) {
  const Played played({programme(-22, 20), programme(-10, 1), programme(-22, 3), programme(-31, 2),
                       programme(-22, 2)});
  for (int second = 19; second < 28; ++second)
    EXPECT_NEAR(played.gain_in(second, second + 1), -5, 2) << second;
}

TEST(AutoVolume, LiftsNoHissAndIsBackAfterAPause) {
  for (const double lufs : {-70, -52}) {
    const Played played({hiss(lufs, 5), programme(-37, 8), hiss(lufs, 8), programme(-37, 1)});
    EXPECT_NEAR(played.gain_in(0, 5), 0, 0.1) << lufs;
    EXPECT_LT(played.gain_in(13, 17), 10.5) << lufs;
    EXPECT_NEAR(played.gain_in(17, 21), 0, 0.1) << lufs;
    EXPECT_NEAR(played.gain_in(21.3, 22), 10, 1) << lufs;
  }
}

TEST(AutoVolume, AddsNoLatencyAndLeavesNoTraceOnceItIsOff) {
  const Audio in = programme(-15, 3);
  const auto effect = make_autostage({.upmix = false, .auto_volume = true}, kStereo);
  EXPECT_EQ(effect->latency(), 0U);
  const Audio out = process(*effect, in, 2);
  effect->reset();
  EXPECT_TRUE(process(*effect, in, 2, {1, 7, 333}) == out);
  effect->update({.upmix = false});
  process(*effect, in, 2);
  EXPECT_TRUE(process(*effect, in, 2) == in);
}

}  // namespace
}  // namespace soundstage::test
