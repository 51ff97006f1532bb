// The soundstage command, with FFmpeg as the independent reader.

#include <gmock/gmock.h>

#include <algorithm>

#include "ambisonics/harmonics.h"
#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using Words = std::vector<std::string>;

class Command : public testing::Test {
 protected:
  Outcome run(Words words, const Words& ahead = {}) const {
    words.insert(words.begin(), {"timeout", "-k", "1", "120", "soundstage"});
    words.insert(words.begin(), ahead.begin(), ahead.end());
    return run_program(words, folder.path());
  }

  void render(Words words) const {
    words.insert(words.begin(), {"render", "--force"});
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }

  std::size_t files() const { return std::distance(fs::directory_iterator(folder.path()), {}); }

  /// One line with the cause, that code, and nothing left behind.
  void expect_failure(const Words& words, int code, const std::string& cause,
                      const Words& ahead = {}) const {
    const std::size_t before = files();
    const Outcome outcome = run(words, ahead);
    EXPECT_EQ(outcome.status, code) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome.err;
    EXPECT_EQ(files(), before) << outcome.err;
  }

  TemporaryFolder folder;
};

/// Low enough for an LFE.
double hertz_of(std::size_t channel) {
  return 40 + 8.0 * static_cast<double>(channel);
}

TEST_F(Command, EveryFormatHasEachChannelInItsPlace) {
  const struct {
    const char* layout;
    std::size_t channels;
    Words extensions;
  } table[] = {{"5.1", 6, {"wav", "flac", "opus", "ogg", "m4a", "ac3", "mkv", "mp4"}},
               {"5.1(side)", 6, {"wav", "flac", "opus"}},
               {"7.1", 8, {"wav", "flac", "opus", "ogg", "mkv"}},
               {"6.1", 7, {"flac", "opus", "ogg"}},
               {"5.0", 5, {"flac", "opus", "m4a", "ac3"}},
               {"4.0", 4, {"m4a", "ac3"}},
               {"quad", 4, {"flac", "opus", "ac3"}},
               {"3.0", 3, {"flac", "opus", "ogg", "m4a", "ac3"}},
               {"FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR", 12, {"wav"}}};
  for (const auto& [layout, channels, extensions] : table) {
    Audio in;
    for (std::size_t c = 0; c < channels; ++c) in.push_back(tone(hertz_of(c), kRate / 2));
    write_media(folder / "in.wav", in, layout, {"-rf64", "always"});
    const std::string name = probe(folder / "in.wav", "stream=channel_layout");
    for (const std::string& extension : extensions) {
      SCOPED_TRACE(name + " as " + extension);
      render({"in.wav", "out." + extension, "decorrelate", "bypass=true"});
      const std::string read_as = probe(folder / ("out." + extension), "stream=channel_layout");
      // AC-3 and Opus have one surround pair, which FFmpeg calls side in one and rear in the other.
      const auto base = [](const std::string& text) { return text.substr(0, text.find("(side)")); };
      EXPECT_EQ(extension == "ac3" || extension == "opus" ? base(read_as) : read_as,
                extension == "ac3" || extension == "opus" ? base(name) : name);
      const Audio out = read_media(folder / ("out." + extension));
      ASSERT_EQ(out.size(), channels);
      for (std::size_t c = 0; c < channels; ++c) {
        const Wave middle = slice(out, kRate / 8, kRate / 4)[c];
        EXPECT_GT(2 * std::norm(response_at(middle, hertz_of(c))) / middle.size() / energy(middle),
                  0.9)
            << c;
      }
    }
  }
}

TEST_F(Command, CopiesVideoInSyncAndKeepsTags) {
  Audio in = silent(2, kRate);
  const Audio burst = 10 * noise(2, 2400);
  for (const std::size_t c : {0, 1})
    std::copy(burst[0].begin(), burst[0].end(), in[c].begin() + kRate / 2);
  write_file(folder / "words.srt", "1\n00:00:00,100 --> 00:00:00,600\nIt's A & B\n");
  write_media(folder / "in.mkv", in, "stereo", {"-f",        "lavfi",
                                                "-i",        "testsrc=d=1:s=64x64",
                                                "-i",        folder / "words.srt",
                                                "-map",      "0",
                                                "-map",      "1",
                                                "-map",      "2",
                                                "-map",      "2",
                                                "-pix_fmt",  "yuv420p",
                                                "-c:v",      "libx264",
                                                "-c:a",      "flac",
                                                "-c:s:0",    "srt",
                                                "-c:s:1",    "ass",
                                                "-metadata", "title=Sea"});
  const auto pictures = [&](const std::string& file) {
    return run_program({"ffmpeg", "-v", "error", "-i", folder / file, "-map", "0:v", "-vsync", "0",
                        "-f", "md5", "-"})
        .out;
  };
  for (const std::string file : {"out.mkv", "out.mp4"}) {
    const Outcome outcome = run({"render", "in.mkv", file, "upmix"});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.err.find("subtitle stream") != std::string::npos, file == "out.mp4")
        << outcome.err;
    EXPECT_EQ(pictures(file), pictures("in.mkv"));
    EXPECT_THAT(run_program({"ffmpeg", "-i", folder / file, "-map", "0:s:0", "-f", "srt", "-"}).out,
                HasSubstr("It's A & B"));
    EXPECT_EQ(probe(folder / file, "format_tags=title"), "Sea");
    const Wave centre = read_media(folder / file).at(2);
    const auto onset =
        std::find_if(centre.begin(), centre.end(), [](float x) { return std::abs(x) > 0.1F; }) -
        centre.begin();
    const double audio_start = std::stod(probe(folder / file, "stream=start_time"));
    const double video_start = std::stod(probe(folder / file, "stream=start_time", "v:0"));
    EXPECT_NEAR(audio_start + static_cast<double>(onset) / kRate - video_start, 0.5, 0.003) << file;
  }
  EXPECT_THAT(run({"render", "in.mkv", "out.wav", "upmix"}).err, HasSubstr("video stream"));
  EXPECT_EQ(probe(folder / "out.wav", "format_tags=title"), "Sea");
}

TEST_F(Command, ReadsAmbCafAndRf64) {
  write_media(folder / "in.amb", spread(tone(3000, 9000), {M_SQRT1_2, -M_SQRT1_2, M_SQRT1_2, 0}),
              "", {"-f", "wav"});
  render({"in.amb", "out.wav", "ambidecode", "speakers=quad"});
  EXPECT_GT(share_db(read_media(folder / "out.wav"), {2}), -1.6);
  write_media(folder / "in.caf", spread(tone(3000, 9000), harmonics(7, Vector3::toward(135))), "");
  render({"in.caf", "out.wav", "ambidecode", "speakers=quad"});
  EXPECT_GT(share_db(read_media(folder / "out.wav"), {2}), -1.6);
}

TEST_F(Command, PiecesJoinUpToTheWholeRender) {
  constexpr std::size_t kFrames = 36 * kRate;
  write_media(folder / "in.flac", pink_noise(2, kFrames) + pan(pink_noise(1, kFrames, 2)[0], 30),
              "stereo", {"-ar", "44100"});
  for (const Words& element : {Words{"upmix"}, {"upmix", "method=steered"}, {"stereoenhance"}}) {
    const auto piece = [&](Words words) {
      words.insert(words.end(), {"in.flac", "out.wav"});
      words.insert(words.end(), element.begin(), element.end());
      render(words);
      return read_media(folder / "out.wav");
    };
    const Audio whole = piece({});
    const Audio last = piece({"--start", "0:34.123"});
    const Audio joined =
        join(join(piece({"--duration=33"}), piece({"--start=33", "--duration=1.123"})), last);
    ASSERT_EQ(length(joined), length(whole));
    EXPECT_LT(error_db(joined, whole), -80);
    EXPECT_LT(error_db(last, slice(whole, length(whole) - length(last), length(last))), -80);
  }
}

TEST_F(Command, TakesAnyFileNameAndReportsInJson) {
  const std::string name = "-a b!%d'\"$(x)\u00e9\u65e5.wav";
  write_media(folder / name, 30 * pan(tone(1000, 9000), 45), "stereo");
  const Outcome outcome =
      run({"render", "--json", "--preset", "film", "--", name, "2" + name, "upmix"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(length(read_media(folder / ("2" + name))), 9000U);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr(R"({"event":"progress")"), HasSubstr(R"("frames":9000,"peak":)"),
                    testing::ContainsRegex(R"("limited_frames":[89][0-9]{3},"speed")")));
}

TEST_F(Command, BadUsageNamesTheNearestRightThing) {
  write_media(folder / "in.wav", noise(2, 1000), "stereo");
  expect_failure({"render", "in.wav", "out.wav", "upmx"}, 2, "did you mean \"upmix\"");
  expect_failure({"render", "in.wav", "out.wav", "upmix", "dialog=3"}, 2,
                 "did you mean \"dialogue\"");
  expect_failure({"render", "in.wav", "out.wav", "upmix", "center=2"}, 2, "from 0 to 1");
  expect_failure({"render", "in.wav", "out.wav", "upmix", "--preset", "flim"}, 2, "\"film\"");
  expect_failure({"render", "in.wav", "out.wav", "upmix", "lfe=copy", "speakers=quad"}, 2,
                 "quad has none");
  expect_failure({"render", "in.wav", "out.ac3", "upmix", "speakers=7.1"}, 2,
                 "cannot carry 7.1; use .wav, .flac");
  expect_failure({"render", "in.wav", "out.xyz", "upmix"}, 2, "picks no format");
  expect_failure({"render", "--start=9", "in.wav", "out.wav", "upmix"}, 2, "past the end");
  expect_failure({"render", "--force", "in.wav", "./in.wav", "upmix"}, 2, "is the input");
  write_file(folder / "out.wav", "mine");
  expect_failure({"render", "in.wav", "out.wav", "upmix"}, 2, "--force");
  EXPECT_EQ(read_file(folder / "out.wav"), "mine");
}

TEST_F(Command, BadInputGivesItsCauseAndNoOutput) {
  const auto from = [](const std::string& input) {
    return Words{"render", input, "out.flac", "upmix"};
  };
  expect_failure(from("absent.wav"), 3, "No such file");
  write_file(folder / "empty.wav", "");
  expect_failure(from("empty.wav"), 3, "empty");
  write_file(folder / "junk.wav", std::string(5000, '\1'));
  expect_failure(from("junk.wav"), 3, "junk.wav");
  write_media(folder / "silent.mkv", noise(1, 100), "mono",
              {"-f", "lavfi", "-i", "testsrc=d=0.2:s=64x64", "-an"});
  expect_failure(from("silent.mkv"), 3, "no audio");
  for (const std::string file :
       {"cut.wav", "cut.flac", "cut.ogg", "cut.m4a", "cut.mkv", "cut.caf"}) {
    write_media(folder / file, noise(2, 2 * kRate), "stereo");
    fs::resize_file(folder / file, fs::file_size(folder / file) * 2 / 3);
    expect_failure(from(file), 3, "truncated");
  }
  write_media(folder / "in.ogg", noise(2, 1000), "stereo");
  expect_failure(from("in.ogg"), 3, "plugin is missing: Vorbis",
                 {"env", "GST_PLUGIN_FEATURE_RANK=vorbisdec:0,ivorbisdec:0"});
}

TEST_F(Command, AFailedWriteOrAnInterruptLeavesNothing) {
  write_media(folder / "in.wav", noise(2, 2 * kRate), "stereo");
  expect_failure({"render", "in.wav", "absent/out.wav", "upmix"}, 4, "No such file");
  for (const char* output : {"out.wav", "out.flac", "out.mp4"}) {
    expect_failure({"render", "in.wav", output, "upmix"}, 4, "too large",
                   {"prlimit", "--fsize=30000", "env", "GST_REGISTRY_UPDATE=no"});
  }
  write_media(folder / "long.flac", silent(2, 100), "stereo", {"-af", "apad=whole_dur=600"});
  // The signal is sent once the output has been started.
  const Words interrupt{
      "bash", "-c",
      R"("$@" & until compgen -G '.*.part' >/dev/null || ! kill -0 $!; do sleep 0.01; done; kill $!; wait $!)",
      "-"};
  expect_failure({"render", "long.flac", "out.ogg", "upmix"}, 143, "interrupted", interrupt);
}

TEST_F(Command, PlaysAndPlots) {
  write_media(folder / "in.wav", noise(2, 5000), "stereo");
  const Outcome played = run({"play", "--json", "in.wav", "upmix"});
  EXPECT_EQ(played.status, 0) << played.err;
  EXPECT_THAT(played.out, HasSubstr("progress"));
  for (const auto& [element, panel] : {std::pair{"upmix", "Direction"},
                                       {"pseudostereo", "phasiness"},
                                       {"decorrelate", "Coherence"},
                                       {"ambidecode", "Azimuth"}}) {
    EXPECT_EQ(run({"plot", "--force", "plot.svg", element}).status, 0);
    EXPECT_THAT(read_file(folder / "plot.svg"),
                AllOf(HasSubstr(panel), testing::EndsWith("</svg>\n"), Not(HasSubstr("nan"))));
  }
}

}  // namespace
}  // namespace soundstage::test
