// Several tracks from one run, and the options that each of them has.

#include <nlohmann/json.hpp>

#include "command/outputs.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Chains : public Outputs {
 protected:
  Chains() { write_media(folder / "in.wav", pink_noise(2, kRate), "stereo"); }

  /// Japanese in stereo; French in mono, at another rate, half a second later, and the default.
  void make_film() const {
    ffmpeg(
        "-f lavfi -i testsrc=s=32x32:d=1 -i in.wav -itsoffset 0.5 -f lavfi -i sine=d=1:r=44100 "
        "-map 0 -map 1 -map 2 -c:v mpeg4 -c:a flac -metadata:s:a:0 language=jpn -metadata:s:a:1 "
        "language=fre -disposition:a:0 original -disposition:a:1 default film.mkv");
  }

  std::string tracks_of(const std::string& file, const std::string& entries) const {
    return ffprobe("-select_streams a -of csv=p=0 -show_entries " + entries + " " + file);
  }

  std::string samples_of(const std::string& file, int track) const {
    return ffmpeg("-i " + file + " -map 0:a:" + std::to_string(track) + " -f f32le -");
  }

  nlohmann::json done(const std::string& line) const {
    const Outcome outcome = run(words_of("render --force --json --quiet " + line));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return nlohmann::json::parse(outcome.out.substr(outcome.out.find(R"({"event":"done")")));
  }
};

TEST_F(Chains, EachHasItsOwnOptionsOverThoseForAll) {
  for (const std::string file : {"out.mka", "out.m4a"}) {
    render("--codec aac --rate 44.1k -- in.wav " + file +
           " --codec eac3 upmix + downmix + --rate 32000 --title + stereoenhance");
    EXPECT_EQ(tracks_of(file, "stream=codec_name,sample_rate,channels:stream_disposition=default")
                  .substr(0, 14),
              "eac3,44100,6,1");
    EXPECT_THAT(tracks_of(file, "stream=codec_name,sample_rate:stream_disposition=default"),
                testing::EndsWith("aac,44100,0\naac,32000,0\n"));
  }
  EXPECT_EQ(tracks_of("out.mka", "stream=index:stream_tags=title"), "0\n1\n2,+\n");
}

TEST_F(Chains, EachTrackIsWhatItWouldBeAlone) {
  make_film();
  const Words chains{
      "--track 2 --loudness -9 pseudostereo", "--track 1 --codec ac3 --loudness -8 upmix",
      "--track 1 --channels 2 --rate 32000 --bits 16 pseudostereo", "--track 1 dialogueenhance"};
  render("film.mkv all.mkv " + chains[0] + " + " + chains[1] + " + " + chains[2] + " + " +
         chains[3]);
  for (int i = 0; i < 4; ++i) {
    render("--drop audio film.mkv one.mkv " + chains[i]);
    EXPECT_TRUE(samples_of("all.mkv", i) == samples_of("one.mkv", 0)) << chains[i];
  }
  EXPECT_EQ(tracks_of("all.mkv", "stream_disposition=default"), "1\n0\n0\n0\n");
}

TEST_F(Chains, AllTracksKeepTheirLanguagesFlagsAndTimes) {
  make_film();
  const std::string chains = " upmix speakers=5.1 + downmix";
  render("--track all --keep-original film.mkv out.mkv" + chains);
  ASSERT_EQ(shell("soundstage render --track all --keep-original - piped.mkv" + chains +
                  " < <(cat film.mkv)")
                .status,
            0);
  for (const char* file : {"out.mkv", "piped.mkv"}) {
    EXPECT_EQ(
        tracks_of(
            file,
            "stream=channels,start_time:stream_disposition=default,original:stream_tags=language"),
        "6,0.000000,0,1,jpn\n2,0.000000,0,1,jpn\n2,0.000000,0,1,jpn\n"
        "6,0.500000,1,0,fre\n2,0.500000,0,0,fre\n1,0.500000,0,0,fre\n");
  }
}

TEST_F(Chains, ALatePieceOfAllTracksIsThatOfEach) {
  ffmpeg(
      "-f lavfi -i anoisesrc=d=50:r=8000:a=0.1 -itsoffset 2 -f lavfi -i "
      "anoisesrc=d=50:r=16000:a=0.1 "
      "-map 0 -map 1 -c flac long.mka");
  render("--track all --start 45 --duration 1 long.mka all.mka pseudostereo");
  for (const int track : {0, 1}) {
    render("--start 45 --duration 1 long.mka one.mka pseudostereo --track " +
           std::to_string(track + 1));
    EXPECT_TRUE(samples_of("all.mka", track) == samples_of("one.mka", 0)) << track;
  }
}

TEST_F(Chains, AFailureInAnyNamesItAndLeavesNoFile) {
  make_film();
  expect_refusal("in.wav out.mka upmix + upmux", "chain 2: ");
  expect_refusal("in.wav out.mka downmix + --codec mp3 upmix", "chain 2: mp3");
  expect_refusal("in.wav out.mka upmix + --track 2 upmix", "no audio track");
  expect_refusal("--track all --channels 2 film.mkv out.mkv upmix", "names channel 2");
  expect_refusal("in.wav out.flac upmix + downmix", "holds one track");
  expect_refusal("--track all film.mkv out.wav upmix", "holds one track");
  expect_refusal("in.wav out.mka upmix +", "needs a chain on each side");
  expect_refusal("in.wav out.mka upmix + --rate 8000 --rate 9000 upmix", "given twice");
  expect_refusal("--loudness -23 --dialogue-loudness -27 in.wav out.mka upmix", "not both");
  expect_refusal("--rate 44100 in.wav out.opus upmix", "--rate for opus can be 48000");
  expect_refusal("--rate 7999 in.wav out.wav upmix", "--rate is");
  expect_failure(words_of("play in.wav upmix + downmix"), 2, "one chain");
}

TEST_F(Chains, AnotherRateKeepsTheLengthAndDoesNotClip) {
  write_media(folder / "loud.wav", 10 * noise(2, kRate), "stereo");
  const nlohmann::json result = done("--rate 22050 loud.wav out.wav stereoenhance gain=12");
  const Audio out = read_media(folder / "out.wav");
  EXPECT_EQ(length(out), 22050U);
  EXPECT_EQ(result["frames"], 22050);
  for (const Wave& wave : out)
    EXPECT_TRUE(std::ranges::all_of(wave, [](float x) { return std::abs(x) <= 1; }));
  // Most of white noise is lost at that rate, and the loudness is that of the rest.
  render("--rate 8000 --loudness -20 loud.wav out.wav stereoenhance");
  EXPECT_NEAR(loudness_lufs(read_media(folder / "out.wav"), 8000), -20, 0.4);
}

TEST_F(Chains, ATitleReplacesTheSources) {
  ffmpeg("-i in.wav -metadata title=Old -metadata:s title=Old -c flac in.mka");
  EXPECT_EQ(convert("--title 'Né' in.mka out.flac"), "");
  EXPECT_EQ(list("out.flac", "format_tags=title"), "Né\n");
  convert("--title= in.mka out.mka");
  EXPECT_EQ(list("out.mka", "stream=index:stream_tags=title:format_tags=title"), "0\nOld\n");
}

TEST_F(Chains, DialogueLoudnessGoesByTheTalkAloneAndIsStated) {
  const std::size_t frames = std::size_t{6} * kRate;
  write_media(
      folder / "film.wav",
      join(at_lufs(-30, pan(recorded_speech(frames), 45)), at_lufs(-18, pink_noise(2, frames))),
      "stereo");
  const nlohmann::json tracks = done(
      "--dialogue-loudness -27 film.wav out.mka downmix + --codec ac3 upmix + --loudness -27 "
      "downmix")["tracks"];
  for (const int i : {0, 1}) {
    EXPECT_NEAR(tracks[i]["dialogue_loudness"], -27, 0.2);
    EXPECT_GT(tracks[i]["loudness"], -20);
  }
  EXPECT_NEAR(loudness_lufs(slice(read_media(folder / "out.mka"), 0, frames)), -27, 1);
  EXPECT_NEAR(tracks[0]["gain"], 3, 1);
  EXPECT_NEAR(tracks[2]["loudness"], -27, 0.1);
  // The five bits of dialnorm follow 56 others in a frame of 5.1.
  EXPECT_EQ(static_cast<unsigned char>(ffmpeg("-i out.mka -map 0:1 -c copy -f ac3 -").at(7)) >> 3,
            27);

  EXPECT_THAT(render("--dialogue-loudness -27 in.wav out.wav downmix"), HasSubstr("no talk"));
  EXPECT_NEAR(loudness_lufs(read_media(folder / "out.wav")), -27, 0.2);
}

TEST_F(Chains, TheJsonHasEachTracksLevelsWithoutBeingAskedForAny) {
  const nlohmann::json tracks = done("in.wav out.mka downmix + downmix gain=-6")["tracks"];
  EXPECT_NEAR(tracks[0]["loudness"], loudness_lufs(read_media(folder / "in.wav")), 0.2);
  for (const char* level : {"loudness", "true_peak"})
    EXPECT_NEAR(tracks[0][level].get<double>() - tracks[1][level].get<double>(), 6, 0.01);
  EXPECT_EQ(tracks[1]["gain"], 0);
}

TEST_F(Chains, AMovieHasItsIndexInFront) {
  make_film();
  const auto pictures = [&](const std::string& file) {
    return ffmpeg("-i " + file + " -map 0:v -c copy -f md5 -");
  };
  for (const std::string file : {"out.mp4", "out.mov"}) {
    render("--track all --codec alac film.mkv " + file + " downmix");
    const std::string bytes = read_file(folder / file);
    EXPECT_LT(bytes.find("moov"), bytes.find("mdat"));
    EXPECT_EQ(bytes.find("moov"), bytes.rfind("moov"));
    EXPECT_EQ(pictures(file), pictures("film.mkv"));
    const Audio in = read_media(folder / "in.wav");
    EXPECT_LT(db(energy(read_media(folder / file) - in) / energy(in)), -80);
  }
}

}  // namespace
}  // namespace soundstage::test
