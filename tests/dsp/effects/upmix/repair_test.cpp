// upmix's repair, and its reading of the programme.

#include <gtest/gtest.h>

#include "dsp/effects/upmix/upmixing.h"
#include "dsp/tape.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kSecond = kRate;
/// From stereo to stereo, this leaves nothing but the repair.
constexpr UpmixSettings kRepair{.method = UpmixMethod::kMatrix, .repair = true};

Audio repaired(const Audio& in) {
  return upmix(in, kRepair, "stereo");
}

Audio last_second(const Audio& audio) {
  return slice(audio, length(audio) - kSecond - 100, kSecond);
}

/// Whether it comes out as it does without repair.
bool untouched(const Audio& in) {
  return repaired(in) == upmix(in, {.method = UpmixMethod::kMatrix}, "stereo");
}

TEST(Repair, GivesBackTheSoundSideOnBothAtTheSamePower) {
  const Wave talker = voice(4 * kSecond);
  for (const auto& [gain, lag] :
       {std::pair{1.0, 37e-6}, {1.0, 1e-3}, {-0.4, -0.71e-3}, {0.7, 0.0}, {0.0, 0.0}}) {
    const Audio in = damaged(talker, gain, lag);
    const Audio wanted = std::hypot(1, gain) * last_second(pan(talker, 45));
    EXPECT_LT(error_db(last_second(repaired(in)), wanted), -35) << gain << " " << lag;
    EXPECT_LT(error_db(last_second(repaired({in[1], in[0]})), wanted), -35) << gain << " " << lag;
  }
}

TEST(Repair, FollowsADriftingAzimuthThroughZero) {
  const Wave talker = voice(4 * kSecond);
  const Audio out = repaired(damaged(talker, 1, 350e-6, -100e-6));
  EXPECT_LT(error_db(last_second(out), last_second(spread(talker, {1, 1}))), -28);
}

TEST(Repair, CentresNoisyTapeForEveryMethod) {
  const Wave talker = join(silent(1, kSecond), {voice(4 * kSecond)})[0];
  for (const Audio& tape : {damaged(talker, -0.5, 420e-6), damaged(talker, 0)}) {
    const Audio in = tape + tape_noise(talker.size());
    for (const UpmixMethod method : {UpmixMethod::kSpectral, UpmixMethod::kSteered}) {
      const Audio out = last_second(upmix(in, {.method = method, .repair = true}));
      EXPECT_LT(leak_db(out, {kC}), -40);
      EXPECT_GT(sdr_db(out[kC], last_second(tape)[0]), 18);
    }
    EXPECT_GT(sdr_db(last_second(upmix(in, kRepair, "mono"))[0], last_second(tape)[0]), 18);
  }
}

TEST(Repair, ComesAndGoesWithoutAClick) {
  const Wave note = tone(220.3, 4 * kSecond);
  Audio in = damaged(note, -1);
  for (std::size_t i = 0; i < note.size(); ++i) {
    in[1][i] *= static_cast<float>(std::cos(kPi * ramp(static_cast<double>(i) / kRate, 3, 3.05)));
  }
  const Audio out = repaired(in);
  EXPECT_LT(error_db(slice(out, 5 * kSecond / 2, 9000), slice({note, note}, 5 * kSecond / 2, 9000)),
            -60);
  EXPECT_LT(error_db(slice(out, 7 * kSecond / 2, 9000), slice(in, 7 * kSecond / 2, 9000)), -120);
  EXPECT_LT(splatter_db(slice(out, 0, 3 * kSecond + 20000)), -65);
}

TEST(Repair, HoldsThroughClicksAndSilence) {
  const Audio tape = damaged(pink_noise(1, 3 * kSecond)[0], -1);
  Audio in = join(join(tape, silent(2, 2 * kSecond)), slice(tape, 0, kSecond));
  in[0][5 * kSecond / 2] += 0.5F;
  const Audio out = slice(repaired(in), 9 * kSecond / 4, 7 * kSecond / 2);
  EXPECT_TRUE(out[0] == out[1]);
}

TEST(Repair, LeavesSoundProgrammeBitForBit) {
  const Wave talker = voice(4 * kSecond);
  const Wave other = voice(4 * kSecond, 2);
  const Audio room = pink_noise(2, 4 * kSecond);
  EXPECT_TRUE(untouched(pan(talker, 45))) << "dual mono";
  EXPECT_TRUE(untouched(damaged(talker, 1, 600e-6) + 0.3 * room)) << "spaced microphones";
  EXPECT_TRUE(untouched(pan(talker, 0) + 0.1 * pan(other, 90))) << "a hard-panned talker";
  EXPECT_TRUE(untouched(pan(talker, 0) + 0.5 * pan(tone(60, 4 * kSecond), 90))) << "a bass apart";
  EXPECT_TRUE(untouched(join(slice(room, 0, kSecond), pan(talker, 90)))) << "a solo";
  EXPECT_TRUE(untouched(pan(talker, 45) + 0.5 * pan(other, -30))) << "an encoded surround";
}

TEST(Repair, DoesNotDependOnBlockSizesOrOnWhatCameBeforeAReset) {
  const Audio in = damaged(voice(3 * kSecond), -0.6, 200e-6, 50e-6);
  const auto effect = make_upmix(kRepair, between("stereo", "stereo"));
  const Audio first = process(*effect, in, 2);
  EXPECT_EQ(first[0].back(), first[1].back());
  effect->reset();
  EXPECT_TRUE(process(*effect, in, 2, {1, 7, 480, 4096, 33}) == first);
}

TEST(Repair, HasOneLatencyForEveryInput) {
  for (const UpmixMethod method : {UpmixMethod::kSpectral, UpmixMethod::kSteered}) {
    const auto latency = [&](const char* input) {
      return make_upmix({.method = method, .repair = true}, between(input, "5.1"))->latency();
    };
    EXPECT_EQ(latency("mono"), latency("stereo"));
    EXPECT_EQ(latency("5.1"), latency("stereo"));
  }
}

/// The readings, every tenth of a second, without repeats.
std::vector<UpmixProgramme> readings(const Audio& in, const UpmixSettings& settings,
                                     const char* input = "stereo") {
  const auto effect = make_upmix(settings, between(input, "5.1"));
  std::vector<UpmixProgramme> seen;
  for (std::size_t at = 0; at < length(in); at += kSecond / 10) {
    process(*effect, slice(in, at, kSecond / 10), 6);
    if (seen.empty() || seen.back() != effect->reading()) seen.push_back(effect->reading());
  }
  return seen;
}

TEST(UpmixProgramme, IsSteadyAndHeldThroughSilence) {
  using enum UpmixProgramme;
  const Audio mono = pan(voice(3 * kSecond), 45);
  const Audio stereo = pink_noise(2, kSecond);
  const Audio hiss = 0.01 * noise(2, kSecond);
  EXPECT_EQ(readings(join(join(mono, hiss), mono), {}), (std::vector{kStereo, kMono}));
  EXPECT_EQ(readings(join(join(stereo, slice(mono, 0, kSecond)), stereo), {}),
            std::vector{kStereo});
  EXPECT_EQ(readings(join(join(mono, stereo), mono), {}),
            (std::vector{kStereo, kMono, kStereo, kMono}));
  EXPECT_EQ(readings(noise(1, kSecond), {}, "mono"), std::vector{kMono});
  EXPECT_EQ(readings(noise(6, kSecond), {}, "5.1"), std::vector{kSurround});
}

TEST(UpmixProgramme, IsMonoOnceRepaired) {
  using enum UpmixProgramme;
  const Audio in = damaged(voice(3 * kSecond), -0.5);
  EXPECT_NE(readings(in, {}).back(), kMono);
  EXPECT_EQ(readings(in, {.repair = true}).back(), kMono);
}

}  // namespace
}  // namespace soundstage::test
