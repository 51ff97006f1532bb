// Telling a surround encoder from everything else that puts sound in antiphase.

#include <gtest/gtest.h>

#include "dsp/effects/upmix/recordings.h"
#include "dsp/effects/upmix/upmixing.h"

namespace soundstage::test {
namespace {

Audio left_surround(const Wave& wave) {
  return spread(wave, {0.8718, -0.4899});
}

/// The frames at which the reading changes, to matrix surround and back in turn.
std::vector<std::size_t> changes(const Audio& in, const UpmixSettings& settings,
                                 const char* output = "5.1", int rate = kRate) {
  constexpr std::size_t kStep = 1000;
  const Format format = between("stereo", output, rate);
  const auto effect = make_upmix(settings, format);
  std::vector<std::size_t> found;
  for (std::size_t first = 0; first + kStep <= length(in); first += kStep) {
    process(*effect, slice(in, first, kStep), format.output.size());
    const bool encoded = effect->reading() == UpmixProgramme::kMatrixSurround;
    if (encoded != (found.size() % 2 == 1)) found.push_back(first);
  }
  return found;
}

class MatrixSurrounds : public testing::TestWithParam<UpmixMethod> {
 protected:
  static UpmixSettings set_to(MatrixSurround mode) {
    return {.method = GetParam(), .matrix_surround = mode};
  }
  static UpmixSettings automatic() { return set_to(MatrixSurround::kAuto); }
};

TEST_P(MatrixSurrounds, OnSteersEvenOneToneAndOffSteersNothing) {
  const Audio one_tone = left_surround(tone(500, kRate));
  const Audio talker = left_surround(voice(kRate));
  EXPECT_LT(leak_db(settled(upmix(one_tone, set_to(MatrixSurround::kOn))), {kLs}), -30);
  EXPECT_LT(share_db(settled(upmix(talker, set_to(MatrixSurround::kOff))), {kLs, kRs}), -40);
  EXPECT_EQ(changes(one_tone, set_to(MatrixSurround::kOn)).size(), 1U);
  EXPECT_TRUE(changes(talker, set_to(MatrixSurround::kOff)).empty());
}

TEST_P(MatrixSurrounds, ChangesWithoutAClickOrAHole) {
  const Audio in = left_surround(tone(220.3, kTwoSeconds));
  const auto effect = make_upmix(set_to(MatrixSurround::kOff), between("stereo", "5.1"));
  Audio out = process(*effect, slice(in, 0, kRate / 2), 6);
  for (const MatrixSurround mode : {MatrixSurround::kOn, MatrixSurround::kOff}) {
    effect->update(set_to(mode));
    append(out, process(*effect, slice(in, length(out), kRate / 2), 6));
    const double behind = share_db(slice(out, length(out) - 2000, 2000), {kLs});
    EXPECT_EQ(behind > -3, mode == MatrixSurround::kOn);
  }
  EXPECT_LT(splatter_db(out), -65);
  EXPECT_LT(extent(levels_db(slice(out, kRate / 4, kRate), 2179)), 0.5);
}

TEST_P(MatrixSurrounds, AutoIsNotMisledByADelay) {
  // 1 ms opposes every other partial of 500 Hz, and 2 ms of 250 Hz.
  for (const Wave& source : {voice(kTwoSeconds), pink_noise(1, kTwoSeconds)[0],
                             held_note(500, kTwoSeconds), held_note(250, kTwoSeconds)}) {
    for (const std::size_t lag : {6, 20, 48, 96, 500}) {
      EXPECT_TRUE(changes(spaced(source, lag), automatic()).empty()) << lag;
    }
  }
}

TEST_P(MatrixSurrounds, AutoIsNotMisledByAHallOrByTheWidth) {
  UpmixSettings wide = automatic();
  wide.width = 2;
  for (const Audio& in :
       {hall(voice(4 * kRate)), hall(melody(4 * kRate)), pink_noise(2, 4 * kRate)}) {
    EXPECT_TRUE(changes(in, automatic()).empty());
    EXPECT_TRUE(changes(in, wide).empty());
  }
}

TEST_P(MatrixSurrounds, AMelodyFromSpacedMicrophonesStaysInFrontNoteByNote) {
  const Wave played = melody(10 * kNoteFrames);
  const Audio dry = spaced(played, 48);
  for (const auto& [in, most_db] : {std::pair{dry, -35}, {dry + 0.3 * hall(played), -13}}) {
    const Audio out = upmix(in, automatic());
    for (std::size_t first = 0; first < length(out); first += kNoteFrames) {
      EXPECT_LT(share_db(slice(out, first, kNoteFrames), {kLs, kRs}), most_db) << first;
    }
  }
}

TEST_P(MatrixSurrounds, AutoFindsAnEffectUnderDialogueAndHoldsThroughAScene) {
  const Audio scene = pan(voice(6 * kRate), 45) + 0.1 * pink_noise(2, 6 * kRate);
  const Audio effect = join(0.5 * left_surround(voice(kTwoSeconds, 2)), silent(2, 4 * kRate));
  for (const char* output : {"5.1", "stereo"}) {
    const std::vector<std::size_t> found = changes(scene + effect, automatic(), output);
    ASSERT_EQ(found.size(), 1U);
    EXPECT_LT(found[0], kTwoSeconds);
  }
}

TEST_P(MatrixSurrounds, AutoLetsGoSoonForADelayAndInTheEndForAnything) {
  constexpr std::size_t kLowRate = 8000;
  const Audio encoded = left_surround(noise(1, kLowRate)[0]);
  for (const auto& [next, seconds] :
       {std::pair{spaced(noise(1, 10 * kLowRate)[0], 8), 7}, {noise(2, 70 * kLowRate), 62}}) {
    const auto found = changes(join(encoded, next), automatic(), "5.1", kLowRate);
    ASSERT_EQ(found.size(), 2U);
    EXPECT_NEAR(static_cast<double>(found[1]) / kLowRate, seconds, 2);
  }
}

TEST_P(MatrixSurrounds, SilenceADeadChannelAndAntiphaseKeepTheirLevelInEveryMode) {
  const Wave source = noise(1, kRate / 2)[0];
  const Audio in = join(join(pan(source, -45), silent(2, kRate / 2)), spread(source, {1, 0}));
  for (const auto mode : {MatrixSurround::kAuto, MatrixSurround::kOn, MatrixSurround::kOff}) {
    const Audio out = upmix(in, set_to(mode));
    EXPECT_NEAR(gain_db(out, in), 0, 0.2);
    EXPECT_LT(peak(out), 1.5 * peak(in));
  }
}

INSTANTIATE_TEST_SUITE_P(Upmix, MatrixSurrounds,
                         testing::Values(UpmixMethod::kSpectral, UpmixMethod::kSteered));

}  // namespace
}  // namespace soundstage::test
