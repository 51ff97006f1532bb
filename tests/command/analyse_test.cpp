#include <filesystem>
#include <nlohmann/json.hpp>
#include <sstream>

#include "command/outputs.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

using Json = nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::size_t kFrames = std::size_t{8} * kRate;

Wave talk() {
  return recorded_speech(kFrames);
}

Audio music(unsigned seed = 1) {
  return pink_noise(2, kFrames, seed);
}

Audio film() {
  Audio mix = spread(talk(), {0, 0, 1, 0, 0, 0}) + 0.1 * pink_noise(6, kFrames);
  mix[3] = tone(50, kFrames);
  return mix;
}

class Analyse : public Outputs {
 protected:
  std::vector<Json> events(const std::string& line, int status = 0) const {
    const Outcome outcome = run(words_of("analyse --json --quiet " + line));
    EXPECT_EQ(outcome.status, status) << outcome.err;
    std::vector<Json> all;
    std::istringstream lines(outcome.out);
    for (std::string each; std::getline(lines, each);) all.push_back(Json::parse(each));
    return all;
  }

  Json report(const Audio& audio) const {
    write_media(folder / "in.wav", audio, audio.size() == 2 ? "stereo" : "5.1",
                {"-c:a", "pcm_f32le"});
    return events("in.wav").at(0);
  }

  static Words codes(const Json& track) {
    Words all;
    for (const Json& finding : track.at("findings")) all.push_back(finding["code"]);
    return all;
  }

  /// That is all that is found, and not after its remedy. Returns what the remedy makes.
  Audio expect_found_and_mended(const Audio& audio, const std::string& code,
                                const std::string& words) const {
    SCOPED_TRACE(code + " " + words);
    const Json track = report(audio);
    EXPECT_THAT(codes(track), ElementsAre(code));
    const Json& finding = track["findings"].at(0);
    EXPECT_THAT(finding["message"].get<std::string>(), HasSubstr(words));
    EXPECT_EQ(render("in.wav out.wav " + finding["remedy"].get<std::string>()), "");
    EXPECT_THAT(codes(events("out.wav").at(0)), testing::Not(testing::Contains(code)));
    return read_media(folder / "out.wav");
  }
};

TEST_F(Analyse, FindsNothingInSoundProgramme) {
  for (const Audio& audio :
       {film(), music(), pan(talk(), 45) + 0.2 * music(), silent(6, kRate),
        join(join(music(), slice(pan(talk(), 0), 0, kFrames / 2)), join(pan(talk(), 45), music(2))),
        join(join(music(), music(2)), slice(pan(talk(), -45), 0, kFrames / 4))})
    EXPECT_THAT(codes(report(audio)), IsEmpty());
}

TEST_F(Analyse, MendsAPairThatHoldsOneSignal) {
  const Wave late = join(silent(1, 12), slice({talk()}, 0, kFrames - 12))[0];
  expect_found_and_mended(pan(talk(), 45), "dual-mono", "one signal");
  for (const auto& [audio, code, words] :
       {std::tuple{pan(talk(), -45), "inverted", "cancel"},
        {pan(talk(), 0) + 0.003 * noise(2, kFrames), "dead-channel", "right"},
        {pan(talk(), 90), "dead-channel", "left"},
        {Audio{late, talk()}, "late-channel", "left side is a copy that is late by 0.25 ms"}}) {
    const Audio out = expect_found_and_mended(audio, code, words);
    EXPECT_EQ(out.at(0), out.at(1));
    EXPECT_NEAR(louder_db(out, audio), 0, 0.2);
  }
}

TEST_F(Analyse, FindsStereoWithOneSideInverted) {
  EXPECT_THAT(codes(report(pan(music(2)[0], -45) + 0.3 * music())), ElementsAre("inverted"));
}

TEST_F(Analyse, MendsSurroundThatCarriesLess) {
  Audio carried = music();
  carried.resize(6, Wave(kFrames));
  expect_found_and_mended(carried + 0.001 * noise(6, kFrames), "carried-stereo", "5.1");
  EXPECT_THAT(codes(report(spread(talk(), {0, 0, 1, 0, 0, 0}))), ElementsAre("carried-mono"));
  EXPECT_THAT(codes(report(spread(talk(), {1, 1, 0, 0, 0, 0}))), ElementsAre("carried-stereo"));
}

TEST_F(Analyse, PutsSwappedChannelsBack) {
  for (const std::vector<std::size_t>& order : std::vector<std::vector<std::size_t>>{
           {0, 1, 4, 3, 2, 5}, {0, 1, 3, 2, 4, 5}, {0, 2, 1, 4, 5, 3}, {2, 0, 1, 4, 5, 3}}) {
    const Audio out =
        expect_found_and_mended(pick(film(), order), "dialogue-off-centre", "channel");
    EXPECT_LT(db(energy(out - film()) / energy(film())), -80);
  }
}

TEST_F(Analyse, MeasuresTalkAgainstItsBackground) {
  const Audio voice = at_lufs(-30, pan(talk(), 45));
  expect_found_and_mended(voice + at_lufs(-30, music()), "dialogue-low", "its background");
  const Json track = report(join(voice + at_lufs(-42, music()), at_lufs(-20, music(2))));
  EXPECT_NEAR(track["dialogue_over_background"], 12, 2);
  EXPECT_NEAR(track["dialogue_loudness"], -29.7, 1);
  EXPECT_NEAR(track["dialogue_share"], 0.5, 0.1);
  EXPECT_TRUE(report(music())["dialogue_loudness"].is_null());
}

// This talker is slow and level, and the music holds its chords, which together come near a song.
TEST_F(Analyse, FindsSlowTalkUnderMostMusicThatIsAsLoud) {
  const Audio voice = at_lufs(-30, pan(recorded_speech(3 * kFrames / 2), 45));
  Words found;
  Words missed;
  for (const auto& file :
       std::filesystem::directory_iterator("/usr/share/games/singularity/music")) {
    if (!file.is_regular_file()) continue;
    const Audio bed = slice(decoded(file.path(), 2, kRate, "atrim=40:52"), 0, length(voice));
    const bool is_low = codes(report(voice + at_lufs(-31, bed))) == Words{"dialogue-low"};
    (is_low ? found : missed).push_back(file.path().stem());
  }
  EXPECT_GT(found.size(), missed.size()) << testing::PrintToString(missed);
}

TEST_F(Analyse, MeasuresAsEbuTech3341And3342Say) {
  const auto sine = [](double dbfs, double hertz) {
    const double gain = amplitude_from_db(dbfs) / (kRoot2 * kLevel);
    return spread(tone(hertz, std::size_t{20} * kRate), {gain, gain});
  };
  EXPECT_NEAR(report(sine(-23, 1000))["loudness"], -23, 0.1);
  EXPECT_NEAR(report(join(sine(-20, 1000), sine(-30, 1000)))["range"], 10, 1);
  ffmpeg("-f lavfi -i aevalsrc=0.5*sin(PI*(n/2+0.25))*sin(PI*t):d=1:s=48000 between.wav");
  EXPECT_NEAR(events("between.wav").at(0)["true_peak"], -6, 0.1);
  const Json silence = report(silent(2, kRate));
  for (const char* name : {"loudness", "range", "true_peak", "dialogue_loudness"})
    EXPECT_TRUE(silence[name].is_null()) << name;
}

TEST_F(Analyse, SaysWhenAFaultHolds) {
  const Json track = report(join(join(music(), pan(pink_noise(1, 2 * kFrames)[0], -45)), music(3)));
  ASSERT_THAT(codes(track), ElementsAre("inverted"));
  const Json times = track["findings"][0]["times"];
  ASSERT_EQ(times.size(), 1U);
  EXPECT_NEAR(times[0][0], 8, 1.5);
  EXPECT_NEAR(times[0][1], 24, 0.5);
  EXPECT_EQ(events("--start 9 --duration 6 in.wav").at(0)["findings"][0]["times"][0][1], 15);
}

TEST_F(Analyse, TellsClippingFromWhatOnlyReachesFullScale) {
  Audio loud = 15 * music();
  EXPECT_THAT(codes(report(loud)), IsEmpty());
  for (Wave& wave : loud) {
    for (float& sample : wave) sample = std::clamp(sample, -1.0F, 1.0F);
  }
  EXPECT_THAT(codes(report(join(music(), loud))), ElementsAre("clipped"));
  EXPECT_NEAR(events("in.wav").at(0)["findings"][0]["times"][0][0], 8, 0.5);
  ffmpeg("-f lavfi -i aevalsrc=sin(40*PI*t):d=2:s=48000 -c pcm_s16le deep.wav");
  EXPECT_THAT(codes(events("deep.wav").at(0)), IsEmpty());
}

TEST_F(Analyse, ReportsEachTrackAndCarriesOnPastAFileThatFails) {
  write_media(folder / "a.wav", music(), "stereo");
  write_media(folder / "b.wav", pan(talk(), -45), "stereo");
  ffmpeg("-i a.wav -i b.wav -map 0 -map 1 -c:0 ac3 -c:1 flac -metadata:s:1 language=fre two.mka");
  write_file(folder / "bad.wav", "not audio");
  const std::size_t before = files();
  const std::vector<Json> all = events("bad.wav two.mka absent.wav", 3);
  ASSERT_EQ(all.size(), 4U);
  EXPECT_EQ(all[0]["event"], "error");
  EXPECT_EQ(all[3]["input"], "absent.wav");
  EXPECT_THAT(codes(all[1]), IsEmpty());
  EXPECT_EQ(all[2]["index"], 2);
  EXPECT_THAT(all[2]["findings"][0]["remedy"].get<std::string>(),
              testing::StartsWith("--track 2 "));
  EXPECT_EQ(events("--track fr two.mka").at(0), all[2]);
  EXPECT_THAT(run(words_of("analyze --quiet two.mka")).out,
              AllOf(testing::StartsWith("two.mka, track 2: stereo, flac, 0:08, fre\n"),
                    HasSubstr("! inverted: "), Not(HasSubstr("track 1"))));
  EXPECT_EQ(files(), before);
  expect_failure(words_of("analyse --codec aac a.wav"), 2, "not for analyse");
}

TEST_F(Analyse, PlacesDamage) {
  write_media(folder / "in.ac3", music(), "stereo");
  std::string bytes = read_file(folder / "in.ac3");
  bytes[bytes.size() / 2 + 100] ^= 0x10;
  write_file(folder / "in.ac3", bytes);
  const Json track = events("in.ac3").at(0);
  ASSERT_THAT(codes(track), ElementsAre("damaged"));
  EXPECT_NEAR(track["findings"][0]["times"][0][0], 4, 0.1);
}

TEST_F(Analyse, TakesABroadcastThatChangesItsLayoutForSound) {
  write_media(folder / "a.ac3", slice(music(), 0, kFrames / 2), "stereo");
  write_media(folder / "b.ac3", film(), "5.1");
  write_file(folder / "in.ac3", read_file(folder / "a.ac3") + read_file(folder / "b.ac3"));
  const Json track = events("in.ac3").at(0);
  EXPECT_EQ(track["channels"], 6);
  EXPECT_NEAR(track["seconds"], 12, 0.1);
  EXPECT_THAT(codes(track), IsEmpty());
}

}  // namespace
}  // namespace soundstage::test
