// What users type: names, options, chains of elements, and the other commands.

#include "command/command.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

TEST_F(Command, TakesAnyFileNameAndReportsInJson) {
  const std::string name = "-a b!%d'\"$(x)\u00e9\u65e5.wav";
  write_media(folder / name, 30 * pan(tone(1000, 9000), 45), "stereo");
  const Outcome outcome =
      run({"render", "--json", "--preset", "dialogue", "--", name, "2" + name, "upmix"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(length(read_media(folder / ("2" + name))), 9000U);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr(R"({"event":"progress")"), HasSubstr(R"("frames":9000,"peak":)"),
                    testing::ContainsRegex(R"("limited_frames":[89][0-9]{3},"speed")")));
}

TEST_F(Command, BadUsageNamesTheNearestRightThing) {
  write_media(folder / "in.wav", noise(2, 1000), "stereo");
  expect_failure({"render", "in.wav", "out.wav", "upmx"}, 2, "did you mean \"upmix\"");
  expect_failure({"render", "in.wav", "out.wav", "stagemixer"}, 2, "mixes several inputs");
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

TEST_F(Command, ReadsAValueAsAPresetDoes) {
  write_media(folder / "in.wav", noise(2, 9000), "stereo");
  render("in.wav plain.wav upmix dialogue=3.5 gain=-3 limit=false");
  render("in.wav typed.wav upmix dialogue=3,5 gain=\u22123 limit=Off");
  EXPECT_TRUE(read_media(folder / "typed.wav") == read_media(folder / "plain.wav"));
  expect_failure(words_of("check --format wav upmix dialogue=1,000"), 2, "a decimal point");
  expect_failure(words_of("check --format wav upmix lfe=cpy"), 2, "must be one of");
}

TEST_F(Command, ReadsADecoderFileHoweverItIsSaved) {
  write_media(folder / "in.wav", noise(4, 2000), "");
  write_file(folder / "room", R"({"Name": "Küche", "Decoder": {"ExpectedInputNormalization": "sn3d",
      "Matrix": [[0.5, 0.25, 0, 0], [0.5, -0.25, 0, 0]]}})");
  render("in.wav plain.wav ambidecode config=room");
  for (const std::string encoding : {"UTF-16", "UTF-16LE", "UTF-16BE", "WINDOWS-1252", "CP850"}) {
    run_program({"iconv", "-f", "UTF-8", "-t", encoding, "-o", "saved", "room"}, folder.path());
    render("in.wav saved.wav ambidecode config=saved");
    EXPECT_TRUE(read_media(folder / "saved.wav") == read_media(folder / "plain.wav")) << encoding;
  }
}

TEST_F(Command, LoadsLibhdf5OnlyForAFileThatLibmysofaCannotRead) {
  write_file(folder / "page.sofa", "<html>Not found</html>");
  const auto loaded = [this](const std::string& sofa) {
    return run(words_of("check --format wav virtualsurround sofa=" + sofa),
               {"env", "LD_DEBUG=files"})
        .err;
  };
  EXPECT_THAT(loaded(""), AllOf(HasSubstr("file=libmysofa"), Not(HasSubstr("libhdf5"))));
  EXPECT_THAT(loaded("page.sofa"), HasSubstr("libhdf5"));
}

TEST_F(Command, NamesTheLoudspeakersThatStaySilent) {
  write_media(folder / "in.wav", noise(2, 1000), "stereo");
  EXPECT_THAT(render("--quiet in.wav out.wav pseudostereo speakers=quad"),
              HasSubstr("unused: channel 3 at"));
  EXPECT_EQ(render("--quiet in.wav out.wav upmix speakers=quad"), "");
}

TEST_F(Command, PlaysAndPlots) {
  write_media(folder / "in.wav", noise(2, 5000), "stereo");
  const Outcome played = run({"play", "--json", "in.wav", "upmix"});
  EXPECT_EQ(played.status, 0) << played.err;
  EXPECT_THAT(played.out, HasSubstr("progress"));
  for (const auto& [element, panel] : {std::pair{"upmix", "Direction"},
                                       {"pseudostereo", "phasiness"},
                                       {"decorrelate", "Coherence"},
                                       {"downmix", "sum of powers"},
                                       {"virtualsurround", "Phantom centre"},
                                       {"ambidecode", "Azimuth"}}) {
    EXPECT_EQ(run({"plot", "--force", "plot.svg", element}).status, 0);
    EXPECT_THAT(read_file(folder / "plot.svg"),
                AllOf(HasSubstr(panel), testing::EndsWith("</svg>\n"), Not(HasSubstr("nan"))));
  }
}

TEST_F(Command, PlotsSpectrogramsOfARecording) {
  write_media(folder / "in.wav", join(silent(2, kRate), pan(tone(2000, kRate), 45)), "stereo");
  const Outcome outcome = run(words_of(
      "plot --input in.wav --start 0.5 plot.svg dialogueenhance speech=-15 background=-15"));
  ASSERT_EQ(outcome.status, 0) << outcome.err;

  // The brightness of each picture, in three stretches of time and eight of frequency from the top.
  std::vector<std::string> pictures;
  const std::string svg = read_file(folder / "plot.svg");
  for (std::size_t at = 0; (at = svg.find("data:image/png", at)) != std::string::npos; ++at) {
    write_file(folder / "list", "file '" + svg.substr(at, svg.find('"', at) - at) + "'\n");
    run_program(words_of("ffmpeg -y -f concat -safe 0 -protocol_whitelist file,data -i list -vf "
                         "format=gray,scale=3:8:flags=area -f rawvideo grey"),
                folder.path());
    pictures.push_back(read_file(folder / "grey"));
    ASSERT_EQ(pictures.back().size(), 24U);
  }
  ASSERT_EQ(pictures.size(), 3U);
  const auto at = [&](std::size_t picture, std::size_t kilohertz, std::size_t third) {
    return static_cast<unsigned char>(pictures[picture][3 * (7 - kilohertz) + third]);
  };
  EXPECT_GT(at(0, 2, 2), at(0, 2, 0) + 20);
  EXPECT_GT(at(0, 2, 2), at(0, 6, 2) + 20);
  EXPECT_GT(at(0, 2, 2), at(1, 2, 2) + 5);
  EXPECT_GT(at(2, 6, 2), at(2, 2, 2) + 20);

  expect_failure(words_of("plot new.svg dialogueenhance"), 2, "--input");
  expect_failure(words_of("plot --input in.wav --kind pan new.svg upmix"), 2, "spectrogram");
  expect_failure(words_of("plot --input in.wav --start 9 new.svg upmix"), 2, "past the end");
  expect_failure(words_of("plot --input in.wav --duration 0.001 new.svg upmix"), 2, "too short");
  expect_failure(words_of("plot --input none.wav new.svg upmix"), 3, "none.wav");
  expect_failure(words_of("render --input in.wav in.wav new.wav upmix"), 2, "for plot");
}

TEST_F(Command, PlaysThroughAutostageIfNoElementIsNamed) {
  write_media(folder / "in.wav", noise(16, 5000), "");
  for (const char* line : {"play in.wav", "play in.wav night=1", "play --preset night in.wav"}) {
    const Outcome played = run(words_of(line));
    EXPECT_EQ(played.status, 0) << line << ": " << played.err;
  }
  expect_failure({"play", "in.wav", "lissen=headphones"}, 2, "did you mean \"listen\"");
  expect_failure({"play", "in.wav", "--night=1"}, 2, "a property takes no dashes");
  expect_failure({"play", "in.wav", "--devcie=usb"}, 2, "did you mean \"--device\"");
  expect_failure({"play"}, 2, "play needs INPUT");
}

TEST_F(Command, BadOptionValuesSayWhatIsAllowed) {
  for (const auto& [options, cause] : {std::pair{"--bitrate 640", "such as 640k"},
                                       {"--bits 20", "16, 24 or 32"},
                                       {"--loudness 16", "-60 to -5"},
                                       {"--input-layout 5.2", "layout"},
                                       {"'!'", "each side"}}) {
    expect_failure(words_of(std::string("render in.wav out.wav upmix ") + options), 2, cause);
  }
}

TEST_F(Command, AChainEqualsItsElementsOneAfterTheOther) {
  write_media(folder / "in.wav", noise(2, 20000), "stereo");
  render("in.wav wide.wav stereoenhance amount=0.3");
  render("--preset film wide.wav steps.wav upmix speakers=7.1");
  render("in.wav chain.wav stereoenhance amount=0.3 ! upmix @preset=film speakers=7.1");
  EXPECT_EQ(read_media(folder / "chain.wav").size(), 8U);
  EXPECT_TRUE(read_media(folder / "chain.wav") == read_media(folder / "steps.wav"));
}

TEST_F(Command, OnlyTheLastElementOfAChainLimits) {
  write_media(folder / "in.wav", noise(2, 20000), "stereo");
  render("in.wav out.wav stageconvert gain=20 ! stageconvert gain=20 ! stageconvert gain=-40");
  EXPECT_LT(error_db(read_media(folder / "out.wav"), read_media(folder / "in.wav")), -100);
}

TEST_F(Command, ASoundFieldStaysKnownAlongAChain) {
  write_media(folder / "in.wav", spread(tone(3000, 9000), {1, M_SQRT1_2, 0, -M_SQRT1_2}), "");
  render("in.wav out.wav ambidecode output=fuma ! ambidecode output=ambix");
  EXPECT_LT(error_db(read_media(folder / "out.wav"), read_media(folder / "in.wav")), -100);
  EXPECT_THAT(render("in.wav out.wav ambidecode output=fuma ! upmix"), HasSubstr("sound field"));
}

TEST_F(Command, AStreamThatTurnsToSurroundWidensTheOutput) {
  write_media(folder / "2.ac3", noise(2, kRate / 2), "stereo");
  write_media(folder / "6.ac3", noise(6, kRate / 2), "5.1");
  write_file(folder / "in.ac3", read_file(folder / "2.ac3") + read_file(folder / "6.ac3"));
  render("in.ac3 out.wav stereoenhance");
  const Audio out = read_media(folder / "out.wav");
  ASSERT_EQ(out.size(), 6U);
  EXPECT_GT(share_db(slice(out, 3 * kRate / 4, kRate / 8), {4, 5}), -6);
  EXPECT_THAT(render("--format wav in.ac3 - stereoenhance"), HasSubstr("folded into stereo"));
}

TEST_F(Command, ReportsGoToTheStandardErrorWhenAudioGoesToTheOutput) {
  write_media(folder / "in.wav", noise(2, 9000), "stereo");
  const Outcome outcome = run(words_of("render --json --format wav in.wav - upmix"),
                              {"bash", "-c", R"("$@" | cat >out.wav)", "-"});
  EXPECT_THAT(outcome.err, HasSubstr(R"("event":"done")"));
  EXPECT_EQ(length(read_media(folder / "out.wav")), 9000U);
}

TEST_F(Command, CheckRefusesOnlyWhatNoInputCouldDo) {
  for (const char* line : {"--format mkv --codec eac3 upmix speakers=5.1",
                           "--format .FLAC ambidecode format=fuma output=binaural",
                           "--format wav stageconvert from=bef-format ! stereoenhance"}) {
    const Outcome outcome = run(words_of(std::string("check ") + line));
    EXPECT_EQ(outcome.status, 0) << line;
    EXPECT_EQ(outcome.out + outcome.err, "");
  }
  expect_failure(words_of("check upmix"), 2, "--format");
  expect_failure(words_of("check --format wav upmix dialog=3"), 2, "did you mean");
  expect_failure(words_of("check --format ac3 upmix speakers=7.1"), 2, "cannot carry 7.1");
  expect_failure(words_of("check --format wav upmix speakers=5.1 positions=1,2"), 2, "positions");
}

TEST_F(Command, PlaysFilmsAndPieces) {
  ffmpeg("-f lavfi -i testsrc=d=0.3:s=64x48 -f lavfi -i sine=d=0.3 -c:v mjpeg -c:a flac in.mkv");
  for (const char* line : {"play in.mkv upmix", "play --start 0.1 --duration 0.1 in.mkv upmix"}) {
    const Outcome outcome = run(words_of(line));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
  expect_failure(words_of("play --start 9 in.mkv upmix"), 2, "past the end");
}

}  // namespace
}  // namespace soundstage::test
