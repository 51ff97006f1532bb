// What the effects and their detectors make of recorded music and speech.

#include <gtest/gtest.h>
#include <soundstage/autostage.h>
#include <soundstage/pseudostereo.h>
#include <soundstage/stereoenhance.h>

#include <set>

#include "dsp/effects/upmix/upmixing.h"
#include "dsp/tape.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kSecond = kRate;
constexpr std::size_t kFrames = 10 * kSecond;

Audio clip(const std::string& path, std::size_t channels, const std::string& filter) {
  const Audio audio = slice(decoded(path, channels, kRate, filter), 0, kFrames);
  return kLevel * std::sqrt(kFrames / energy(audio)) * audio;
}

/// Pads, beats and plucked strings.
const std::vector<Audio>& pieces() {
  static const std::vector<Audio> all = [] {
    std::vector<Audio> clips;
    for (const char* name : {"games/singularity/music/Awakening", "games/singularity/music/Nebula",
                             "hyperrogue/music/hr3-desert", "hyperrogue/music/hr3-icyland"})
      clips.push_back(clip(std::string("/usr/share/") + name + ".ogg", 2, "atrim=30:41"));
    return clips;
  }();
  return all;
}

const std::vector<Wave>& talkers() {
  static const std::vector<Wave> all{
      recorded_speech(kFrames),
      clip("/usr/share/asterisk/sounds/fr_CA_f_June/demo-instruct.g722", 1, "atrim=0:11")[0]};
  return all;
}

Wave folded(const Audio& stereo) {
  return (0.5 * (Audio{stereo[0]} + Audio{stereo[1]}))[0];
}

/// Every reading from `first_second` on.
template <class Settings, class Reading>
std::set<Reading> readings(const std::unique_ptr<MeteredEffect<Settings, Reading>>& effect,
                           const Audio& in, std::size_t outputs, std::size_t first_second = 0) {
  std::set<Reading> seen;
  for (std::size_t at = 0; at < length(in); at += kSecond / 10) {
    process(*effect, slice(in, at, kSecond / 10), outputs);
    if (at >= first_second * kSecond) seen.insert(effect->reading());
  }
  return seen;
}

std::set<Programme> detected(const Audio& in, std::size_t first_second) {
  return readings(make_pseudostereo({.detect = true}, between("stereo", "stereo")), in, 2,
                  first_second);
}

std::set<UpmixProgramme> programmes(const Audio& in, const UpmixSettings& settings,
                                    std::size_t first_second) {
  return readings(make_upmix(settings, between("stereo", "5.1")), in, 6, first_second);
}

class RecordedUpmix : public testing::TestWithParam<UpmixMethod> {};

INSTANTIATE_TEST_SUITE_P(Methods, RecordedUpmix,
                         testing::Values(UpmixMethod::kSpectral, UpmixMethod::kSteered));

TEST_P(RecordedUpmix, MusicKeepsItsPowerAndStaysMostlyInFront) {
  for (const Audio& piece : pieces()) {
    const Audio out = upmix(piece, {.method = GetParam()});
    EXPECT_NEAR(gain_db(out, piece), 0, 0.5);
    EXPECT_LT(share_db(out, {kLs, kRs}), -4);
    EXPECT_GT(share_db(out, {kLs, kRs}), -25);
  }
}

TEST_P(RecordedUpmix, DialogueOverMusicIsInTheCentreAndOutOfTheSurrounds) {
  const Audio talk = pan(talkers()[0], 45);
  EXPECT_LT(leak_db(settled(upmix(talk, {.method = GetParam()})), {kC}), -40);
  for (const Audio& piece : pieces()) {
    const Audio out = upmix_beside(talk, 0.5 * piece, {.method = GetParam()});
    EXPECT_GT(share_db(out, {kC}), -1);
    EXPECT_LT(share_db(out, {kLs, kRs}), -18);
  }
}

TEST_P(RecordedUpmix, MusicIsNeverTakenForMatrixSurroundOrMono) {
  for (const Audio& piece : pieces()) {
    EXPECT_EQ(programmes(piece, {.method = GetParam(), .repair = true}, 0),
              std::set{UpmixProgramme::kStereo});
  }
}

TEST_P(RecordedUpmix, ExpandKeepsThePowerAndLeavesTheDialogueAlone) {
  const Audio film{pieces()[0][0],        pieces()[0][1], talkers()[0],
                   silent(1, kFrames)[0], pieces()[1][0], pieces()[1][1]};
  const Audio out = render(make_upmix, UpmixSettings{.method = GetParam(), .expand = true}, film,
                           between("5.1", "7.1.4"));
  EXPECT_NEAR(gain_db(out, film), 0, 0.5);
  EXPECT_LT(error_db({out[kC]}, {film[kC]}), -60);
  EXPECT_GT(share_db(out, {8, 9, 10, 11}), -25);
}

TEST(Recorded, MusicIsLeftAloneByWhatActsOnMono) {
  const Format stereo = between("stereo", "stereo");
  for (const Audio& piece : pieces()) {
    EXPECT_TRUE(upmix(piece, {.method = UpmixMethod::kMatrix, .repair = true}, "stereo") ==
                upmix(piece, {.method = UpmixMethod::kMatrix}, "stereo"));
    EXPECT_TRUE(render(make_autostage, AutostageSettings{}, piece, stereo) == piece);
    EXPECT_TRUE(
        render(make_stereoenhance, StereoEnhanceSettings{}, piece, stereo) ==
        render(make_stereoenhance, StereoEnhanceSettings{.mono = MonoMode::kOff}, piece, stereo));
    EXPECT_EQ(detected(piece, 0), std::set{Programme::kStereo});
  }
}

TEST(Recorded, UpmixAndPseudostereoAgreeOnMono) {
  for (const Wave& wave : {talkers()[1], folded(pieces()[1])}) {
    const Wave start = slice({wave}, 0, 6 * kSecond)[0];
    for (const auto& [gain, lag] : {std::pair{1.0, 0.0}, {0.6, 0.0}, {0.0, 0.0}, {1.0, -0.4e-3}}) {
      const Audio in = damaged(start, gain, lag);
      EXPECT_EQ(programmes(in, {.method = UpmixMethod::kMatrix}, 4),
                std::set{UpmixProgramme::kMono})
          << gain << " " << lag;
      EXPECT_FALSE(detected(in, 4).contains(Programme::kStereo)) << gain << " " << lag;
    }
  }
}

TEST(Recorded, RepairCentresATalkerOnNoisyTape) {
  for (const Wave& talker : talkers()) {
    const Audio out = upmix(damaged(talker, -0.7, 300e-6) + tape_noise(kFrames), {.repair = true});
    EXPECT_LT(leak_db(slice(out, 4 * kSecond, 5 * kSecond), {kC}), -40);
  }
}

/// What a fold-down to mono keeps of the pair from `first_second` on.
double kept_in_mono_db(const Audio& in, std::size_t first_second) {
  const Audio out = render(make_autostage, AutostageSettings{}, in, between("stereo", "mono"));
  const std::size_t first = first_second * kSecond;
  return gain_db(slice(out, first, length(in) - first), slice(in, first, length(in) - first));
}

TEST(Recorded, InvertedSpeechIsHeardWithOneSideWeakerAndOverOrAfterMusic) {
  for (const Wave& talker : talkers()) {
    EXPECT_GT(kept_in_mono_db(spread(talker, {1, -0.7}), 2), -0.5);
    const Audio inverted = spread(talker, {1, -1});
    for (const Audio& piece : pieces()) {
      EXPECT_GT(kept_in_mono_db(inverted + 0.1 * std::sqrt(2) * piece, 2), -1);
      EXPECT_GT(kept_in_mono_db(
                    join(slice(piece, 0, 4 * kSecond), slice(inverted, kSecond, 3 * kSecond)), 6),
                -0.5);
    }
  }
}

TEST(Recorded, ATalkerOnOneMatrixSurroundIsNotTurnedOver) {
  for (const Audio& in : {spread(talkers()[0], {0.87, -0.49}), spread(talkers()[1], {-0.49, 0.87})})
    EXPECT_TRUE(render(make_autostage, AutostageSettings{}, in, between("stereo", "stereo")) == in);
}

TEST(Recorded, MonoMusicIsMusicAndAHissyTalkerIsSpeech) {
  for (const Audio& piece : pieces())
    EXPECT_EQ(detected(pan(folded(piece), 45), 6), std::set{Programme::kMonoMusic});
  for (const Wave& talker : talkers()) {
    for (const double hiss : {0.0, 0.1, 0.25}) {
      const Audio tape = Audio{talker} + hiss * noise(1, kFrames);
      EXPECT_EQ(detected(pan(tape[0], 45), 2), std::set{Programme::kMonoSpeech}) << hiss;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
