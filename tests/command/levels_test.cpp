// Loudness and peaks of the output, as FFmpeg's meter reads them after decoding.

#include "command/command.h"
#include "support/measures.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Levels : public Command {
 protected:
  struct Reading {
    double lufs;
    double true_peak_db;
  };

  Reading meter(const std::string& file) const {
    const std::string log =
        run_program(words_of("ffmpeg -nostdin -i " + file + " -af ebur128=peak=true -f null -"),
                    folder.path())
            .err;
    const auto after = [&log](const std::string& label) {
      return std::stod(log.substr(log.rfind(label) + label.size()));
    };
    return {after(" I:"), after("Peak:")};
  }

  /// Clipped as hard as any record.
  void write_loud_master() const {
    Audio master = 12 * pink_noise(2, 2 * kRate);
    for (Wave& channel : master) {
      for (float& sample : channel) sample = std::clamp(sample, -1.0F, 1.0F);
    }
    write_media(folder / "loud.wav", master, "stereo");
  }
};

TEST_F(Levels, LoudnessIsReachedFromAboveAndFromFarBelow) {
  write_loud_master();
  write_media(folder / "faint.wav", 0.01 * pink_noise(2, 2 * kRate), "stereo");
  for (const std::string line : {"loud.wav out.wav upmix", "faint.wav out.wav upmix",
                                 "faint.wav out.wav stereoenhance bypass=true"}) {
    render("--loudness -16 " + line);
    const Reading out = meter("out.wav");
    EXPECT_NEAR(out.lufs, -16, 0.2) << line;
    EXPECT_LE(out.true_peak_db, -1) << line;
  }
}

TEST_F(Levels, LoudnessMakesUpForWhatTheLimiterTakes) {
  write_media(folder / "in.wav", pink_noise(2, 2 * kRate), "stereo");
  const Outcome outcome =
      run(words_of("render --json --loudness -9.5 in.wav out.flac stageconvert"));
  EXPECT_THAT(outcome.out, Not(HasSubstr(R"("limited_frames":0,)")));
  const Reading out = meter("out.flac");
  EXPECT_NEAR(out.lufs, -9.5, 0.2);
  EXPECT_LE(out.true_peak_db, -1);
}

TEST_F(Levels, LoudnessIsReachedOnSpeechThoughTheLimiterHoldsItsCut) {
  write_media(folder / "in.wav", pan(recorded_speech(8 * kRate), 45), "stereo");
  render("--loudness -11 in.wav out.flac stageconvert");
  EXPECT_NEAR(meter("out.flac").lufs, -11, 0.2);
}

TEST_F(Levels, LoudnessIsThatOfWhatALossyCodecLeaves) {
  // A starved encoder takes away the treble, which counts for much.
  write_media(folder / "in.wav", noise(2, 3 * kRate), "stereo");
  for (const std::string line :
       {"--bitrate 48k in.wav out.m4a", "--bitrate 64k in.wav out.mp3",
        "--bitrate 64k in.wav out.ac3", "--bitrate 24k in.wav out.opus", "in.wav out.flac"}) {
    const std::string told =
        run(words_of("render --json --quiet --loudness -23 " + line + " downmix")).out;
    const auto stated = [&](const std::string& key) {
      return std::stod(told.substr(told.find(key, told.find("tracks")) + key.size() + 2));
    };
    const Reading out = meter(words_of(line).back());
    EXPECT_NEAR(out.lufs, -23, 0.2) << line;
    EXPECT_NEAR(stated("loudness"), out.lufs, 0.1) << line;
    EXPECT_NEAR(stated("true_peak"), out.true_peak_db, 0.5) << line;
  }
  run(words_of("render --loudness -23 --bitrate 64k --format ac3 - - downmix"),
      {"bash", "-c", R"(cat in.wav | "$@" | cat >piped.ac3)", "-"});
  EXPECT_NEAR(meter("piped.ac3").lufs, -23, 0.2);
}

TEST_F(Levels, ALoudnessOutOfReachIsToldOf) {
  write_media(folder / "in.wav", pink_noise(2, kRate), "stereo");
  EXPECT_THAT(render("--loudness -5 in.wav out.flac stageconvert"), HasSubstr("allow no more"));
  EXPECT_LE(meter("out.flac").true_peak_db, -1);
}

TEST_F(Levels, LoudnessWorksBetweenPipes) {
  write_loud_master();
  const Outcome outcome = run(words_of("render --loudness -23 --format wav - - upmix"),
                              {"bash", "-c", R"(cat loud.wav | "$@" | cat >out.wav)", "-"});
  EXPECT_NEAR(meter("out.wav").lufs, -23, 0.2) << outcome.err;
}

TEST_F(Levels, SilenceIsLeftAsItIs) {
  write_media(folder / "in.wav", silent(2, kRate), "stereo");
  EXPECT_THAT(render("--loudness -16 in.wav out.wav upmix"), HasSubstr("silent"));
  EXPECT_TRUE(read_media(folder / "out.wav") == silent(6, kRate));
}

TEST_F(Levels, NoLossyOutputOfALoudMasterClips) {
  write_loud_master();
  for (const auto& [options, file] : {std::pair<std::string, std::string>{"", "out.m4a"},
                                      {"", "out.opus"},
                                      {"", "out.ogg"},
                                      {"", "out.ac3"},
                                      {"", "out.mp3"},
                                      {"--bitrate 48k", "thin.m4a"}}) {
    EXPECT_EQ(render(line_of({options, "loud.wav", file, "stageconvert"})), "");
    const double peak_db = meter(file).true_peak_db;
    EXPECT_LE(peak_db, 0) << file;
    // A starved encoder's highest spike changes by several dB from one try to the next.
    EXPECT_GT(peak_db, options.empty() ? -3 : -6) << file << " is turned down more than it needs";
  }
}

TEST_F(Levels, WithoutTheLimiterClippingIsOnlyToldOf) {
  write_loud_master();
  EXPECT_THAT(render("loud.wav out.m4a stageconvert limit=false"), HasSubstr("peaks at"));
}

}  // namespace
}  // namespace soundstage::test
