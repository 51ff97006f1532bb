// What a Dolby stream states about its playback reaches the elements, and scripts hear of all that
// goes wrong.

#include <sys/stat.h>

#include "command/outputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Hints : public Outputs {
 protected:
  /// In dB, of what the chain makes of a tone in one channel of AC-3 with those options.
  double left_level(const std::string& channel, const std::string& options,
                    const std::string& chain) {
    ffmpeg("-f lavfi -i sine=1000:r=48000:d=1 -af pan=5.1(side)|" + channel + "=c0 " + options +
           " in.ac3");
    render("in.ac3 out.wav " + chain);
    return gain_db(pick(decode({"out.wav"}, 2)[0].audio, {0}), decode({"in.ac3"}, 6)[0].audio);
  }
};

TEST_F(Hints, StatedLevelsAreTheDefaultsOfAFoldDown) {
  for (const char* chain : {"downmix", "autostage speakers=stereo", "stageconvert ! downmix"}) {
    EXPECT_NEAR(left_level("FC", "-center_mixlev 0.5", chain), -6, 0.1) << chain;
    EXPECT_NEAR(left_level("SL", "-surround_mixlev 0.5", chain), -6, 0.1) << chain;
  }
  // All that is left is the codec's dither in the left and the centre, which is at -98 dB.
  EXPECT_LT(left_level("SL", "-surround_mixlev 0", "downmix"), -95);
}

TEST_F(Hints, ALevelThatIsSetWinsEvenIfItIsTheDefault) {
  EXPECT_NEAR(left_level("FC", "-center_mixlev 0.5", "downmix center-level=-3.01"), -3, 0.1);
  EXPECT_NEAR(left_level("FC", "-center_mixlev 0.5", "downmix surround-level=0"), -6, 0.1);
}

TEST_F(Hints, TheSurroundFlagHasAntiphaseDecodedAtOnce) {
  ffmpeg(
      "-f lavfi -i anoisesrc=d=1:a=0.1:seed=1 -af pan=stereo|c0=c0|c1=-0.6*c0 -dsur_mode on "
      "in.ac3");
  const auto upmixed = [&](const std::string& settings) {
    render("in.ac3 out.wav upmix " + settings);
    return ffmpeg("-i out.wav -f md5 -");
  };
  EXPECT_EQ(upmixed(""), upmixed("matrix-surround=on"));
  EXPECT_NE(upmixed(""), upmixed("matrix-surround=off"));
}

class Scripts : public Command {
 protected:
  void SetUp() override { ffmpeg("-f lavfi -i anoisesrc=d=0.2:a=0.1 -ac 6 -c:a pcm_s16le in.mka"); }
};

TEST_F(Scripts, AWarningHasACodeAndStrictMakesItAnError) {
  EXPECT_THAT(run(words_of("render --json in.mka out.wav downmix")).out,
              HasSubstr(R"("code":"guessed")"));
  expect_failure(words_of("render --strict in.mka no.wav downmix"), 3, "--input-layout");
  EXPECT_EQ(render("--strict --input-layout 5.1 in.mka out.wav downmix"), "");
}

TEST_F(Scripts, JsonTellsOfABadOptionAndFailsIfItCannotBeWritten) {
  EXPECT_THAT(run(words_of("render --drc 2 --json in.mka out.wav downmix")).out,
              HasSubstr(R"("event":"error")"));
  expect_failure(words_of("render --json --input-layout 5.1 in.mka no.wav downmix"), 4, "JSON",
                 {"sh", "-c", "\"$@\" >/dev/full", "sh"});
}

TEST_F(Scripts, AReplacedFileKeepsItsPermissions) {
  render("in.mka out.wav downmix");
  ASSERT_EQ(chmod((folder / "out.wav").c_str(), 0640), 0);
  render("in.mka out.wav downmix");
  EXPECT_EQ(std::filesystem::status(folder / "out.wav").permissions(),
            std::filesystem::perms{0640});
}

TEST_F(Scripts, APlotGoesToTheStandardOutputAndHoldsNoControlCharacter) {
  std::filesystem::rename(folder / "in.mka", folder / "in\a.mka");
  const Outcome plotted = run({"plot", "--input", "in\a.mka", "-", "downmix"});
  ASSERT_EQ(plotted.status, 0) << plotted.err;
  EXPECT_THAT(plotted.out, testing::AllOf(HasSubstr("</svg>"), testing::Not(HasSubstr("&#x"))));
  EXPECT_EQ(files(), 1U);
}

TEST_F(Scripts, ARefusedPresetIsToldWithItsCause) {
  write_file(folder / "GstSoundstageUpmix.prs",
             "[_presets_]\nelement-name=GstSoundstageUpmix\n[mine]\ncenter=7\n");
  expect_failure(words_of("render in.mka no.wav upmix @preset=mine"), 2, "line 4: center is",
                 {"env", "GST_PRESET_PATH=."});
}

}  // namespace
}  // namespace soundstage::test
