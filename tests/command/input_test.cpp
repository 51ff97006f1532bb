// Containers, codecs, layouts, tracks and pipes.

#include <sys/stat.h>

#include "inputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

TEST_F(Input, LosslessFilesAreReadExactly) {
  std::string samples;
  Audio in = silent(2, 20000);
  for (std::size_t i = 0; i < 2 * length(in); ++i) {
    const auto value = static_cast<std::int16_t>(i * i * 7919 + 0x8000);
    samples += little(value, 2);
    in[i % 2][i / 2] = static_cast<float>(value) / 32768;
  }
  put("in.wav", wave_file(wave_format(1, 2, 16), samples));
  ffmpeg(
      "-i in.wav a.flac a.aiff a.w64 a.wv -c:a flac a.mka"
      " -c:a alac a.m4a -c:a pcm_s24be a.mov -c:a pcm_s32le a.avi -c:a pcm_f64le a.nut"
      " -rf64 always a.wav");
  for (const char* file : {"a.flac", "a.aiff", "a.w64", "a.wv", "a.mka", "a.m4a", "a.mov", "a.avi",
                           "a.nut", "a.wav"}) {
    EXPECT_TRUE(heard(file) == in) << file;
    EXPECT_THAT(warnings, Not(HasSubstr(file)));
  }
}

TEST_F(Input, TwentyFourBitsInThirtyTwoAreIntegers) {
  const std::string pcm_guid = little(0x100000'00000001, 8) + big(0x800000aa00389b71, 8);
  put("in.wav", wave_file(wave_format(0xfffe, 2, 32) + little(22, 2) + little(24, 2) +
                              little(3, 4) + pcm_guid,
                          little(0x40000100, 4) + little(0xc0000000, 4)));
  EXPECT_EQ(heard("in.wav"), (Audio{{0.5F + 0x1p-23F}, {-0.5F}}));
}

TEST_F(Input, RifxIsBigEndian) {
  put("in.wav", "RIFX" + big(40, 4) + "WAVEfmt " + big(16, 4) + big(1, 2) + big(2, 2) +
                    big(kRate, 4) + big(4 * kRate, 4) + big(4, 2) + big(16, 2) + "data" +
                    big(4, 4) + big(0x4000e000, 4));
  EXPECT_EQ(heard("in.wav"), (Audio{{0.5F}, {-0.25F}}));
}

TEST_F(Input, PrimingAndPaddingAreTrimmed) {
  const Audio in = chord(2, 30011);
  put("in.wav", plain_wave(in));
  ffmpeg(
      "-i in.wav a.mp3 a.m4a a.opus a.ogg -page_duration 100000 pages.ogg a.webm -c:a libopus a.mp4"
      " -b:a 20k -application voip -cutoff 8000 speech.opus");
  for (const char* file : {"a.mp3", "a.m4a", "a.opus", "a.ogg", "pages.ogg", "a.webm", "a.mp4"}) {
    EXPECT_LT(error_db(heard(file), in), -12) << file;
    EXPECT_THAT(warnings, Not(HasSubstr(file)));
  }
  EXPECT_EQ(length(heard("speech.opus")), length(in));
}

TEST_F(Input, AnEditListCutsInsidePackets) {
  put("in.wav", plain_wave(chord(2, 2 * kRate)));
  ffmpeg("-i in.wav -aac_pns 0 whole.m4a");
  ffmpeg("-ss 0.75 -i whole.m4a -c copy cut.m4a");
  const Audio whole = heard("whole.m4a");
  EXPECT_LT(error_db(heard("cut.m4a"), slice(whole, 36000, 60000)), -20);
  // The edit is shortened to half a second, as an editor would do it.
  std::string file = bytes("whole.m4a");
  put("short.m4a", file.replace(file.find("elst") + 12, 4, big(500, 4)));
  EXPECT_TRUE(heard("short.m4a") == slice(whole, 0, kRate / 2));
}

TEST_F(Input, ACafPacketTableTrims) {
  const Audio in = noise(2, 5000);
  put("in.caf",
      caf_file(in, caf_chunk("pakt", big(5000, 8) + big(2500, 8) + big(2112, 4) + big(388, 4))));
  EXPECT_TRUE(heard("in.caf") == slice(in, 2112, 2500));
}

TEST_F(Input, EveryLinkOfAChainedOggIsRead) {
  const Audio in = chord(2, 20000);
  put("in.wav", plain_wave(in));
  ffmpeg("-i in.wav a.ogg -q:a 9 b.ogg c.opus -c:a flac d.oga -ar 32000 -c:a flac e.oga");
  std::string chain;
  Audio all = silent(2, 0);
  // Some follow themselves, with the same serial number.
  for (const char* link : {"a.ogg", "b.ogg", "c.opus", "c.opus", "d.oga", "d.oga", "a.ogg"}) {
    chain += bytes(link);
    append(all, heard(link));
  }
  put("chain.ogg", chain);
  EXPECT_EQ(length(all), 7 * length(in));
  EXPECT_TRUE(heard("chain.ogg") == all);
  EXPECT_TRUE(heard_piped("chain.ogg") == all);

  put("rates.ogg", bytes("d.oga") + bytes("e.oga") + bytes("d.oga"));
  const Audio out = heard("rates.ogg");
  ASSERT_NEAR(length(out), 3 * length(in), 1);
  EXPECT_LT(error_db(slice(out, 21000, 18000), slice(in, 1000, 18000)), -80);
}

TEST_F(Input, AChangeOfLayoutOrRateLosesNothing) {
  put("in.wav", plain_wave(Audio(2, tone(1000, kRate))));
  ffmpeg(
      "-i in.wav -ac 6 a.ac3 -ar 32000 b.ac3 -ac 6 a.aac -ar 24000 b.aac"
      " -write_xing 0 a.mp3 -ar 32000 -ac 1 -write_xing 0 -id3v2_version 0 b.mp3");
  for (const std::string type : {"ac3", "aac", "mp3"}) {
    put("both." + type, bytes("a." + type) + bytes("b." + type));
    const auto first = static_cast<double>(length(heard("a." + type)));
    const auto second = static_cast<double>(length(heard("b." + type))) * (type == "aac" ? 2 : 1.5);
    const Audio out = heard("both." + type);
    EXPECT_NEAR(length(out), first + second, 2) << type;
    const Audio late = slice(out, length(out) - kRate / 2, kRate / 4);
    EXPECT_GT(db(energy(late) / energy(tone(1000, kRate / 4))), -4) << type;
    const Wave& left = late[0];
    EXPECT_GT(2 * std::norm(response_at(left, 1000)) / left.size() / energy(left), 0.99) << type;
  }
}

TEST_F(Input, ALeadInAtALowRateLeavesTheProgrammeItsTreble) {
  put("in.wav", plain_wave(Audio(2, tone(12000, 3 * kRate))));
  for (const std::string type : {"aac", "mp3", "ogg", "ts"}) {
    ffmpeg("-i in.wav -t 0.5 -ar 16000 a." + type);
    ffmpeg("-i in.wav b." + type);
    put("both." + type, bytes("a." + type) + bytes("b." + type));
    const Audio out = heard("both." + type);
    ASSERT_NEAR(length(out), 3.6 * kRate, 0.15 * kRate) << type;
    EXPECT_NEAR(
        db(energy(slice(out, kRate, kRate)) / energy(slice(heard("b." + type), kRate, kRate))), 0,
        0.5)
        << type;
  }
  heard_piped("both.aac");
  EXPECT_THAT(warnings, HasSubstr("loses its treble"));
}

TEST_F(Input, TheLayoutIsTheOneThatTheFileStates) {
  const Audio in = noise(6, 5000);
  put("plain.wav", plain_wave(in));
  ffmpeg(
      "-channel_layout 5.1 -i plain.wav a.flac a.aiff -c:a pcm_s24le a.mov -c:a pcm_s24le a.mka"
      " -c:a alac a.m4a -metadata WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0 none.flac");
  // Logic's order for film, as a tag and as labels: left, centre, right, surrounds, LFE.
  const Audio film = pick(in, {0, 2, 1, 4, 5, 3});
  std::string labels = big(0, 8) + big(6, 4);
  for (const int label : {1, 3, 2, 5, 6, 4}) labels += big(label, 4) + std::string(16, '\0');
  put("tag.caf", caf_file(film, caf_chunk("chan", big(123 << 16 | 6, 4) + big(0, 8))));
  put("labels.caf", caf_file(film, caf_chunk("chan", labels)));
  for (const auto& [file, mask] : {std::pair{"plain.wav", 0U},
                                   {"a.mka", 0},
                                   {"none.flac", 0},
                                   {"a.flac", 0x3f},
                                   {"a.mov", 0x3f},
                                   {"a.m4a", 0x3f},
                                   {"a.aiff", 0x60f},
                                   {"tag.caf", 0x60f},
                                   {"labels.caf", 0x3f},
                                   {"--input-layout 5.1-side plain.wav", 0x60f},
                                   {"--input-layout 5.1-side a.flac", 0x60f}}) {
    EXPECT_LT(error_db(heard(file), in), -60) << file;
    EXPECT_EQ(last_mask(), mask) << file;
  }
  expect_failure(words_of("render --input-layout quad plain.wav out.wav upmix"), 2,
                 "has 4 channels, and \"plain.wav\" has 6");
}

TEST_F(Input, FeedsThatCouldBeAFieldAreKnownFromTheirFirstFrameInAFileOrAPipe) {
  Audio quad = spread(noise(1, 2 * kRate)[0], {1, 1, 0, 0});
  quad[2] = join(silent(1, kRate), 10 * noise(1, kRate, 2))[0];
  put("in.wav", plain_wave(quad));
  const Audio named = heard("--input-layout quad in.wav", "autostage speakers=stereo");
  EXPECT_TRUE(heard("in.wav", "autostage speakers=stereo") == named);
  EXPECT_THAT(warnings, testing::MatchesRegex("[^\n]* as quad;[^\n]*\n"));

  render("in.wav file.wav autostage speakers=stereo");
  const Outcome piped = run(words_of("render - pipe.wav autostage speakers=stereo"),
                            {"sh", "-c", "cat in.wav | \"$@\"", "sh"});
  ASSERT_EQ(piped.status, 0) << piped.err;
  EXPECT_TRUE(ffmpeg("-i pipe.wav -f md5 -") == ffmpeg("-i file.wav -f md5 -"));
}

TEST_F(Input, ChannelsThatWouldBeRefusedUnpositionedGetTheUsualLayout) {
  for (const auto& [channels, name] : {std::pair{4, "quad"}, {5, "5.0"}, {8, "7.1"}, {6, "5.1"}}) {
    put("in.wav", plain_wave(noise(channels, 2000)));
    const Audio named =
        heard(std::string("--input-layout ") + name + " in.wav", "stageconvert speakers=stereo");
    EXPECT_TRUE(heard("in.wav", "stageconvert speakers=stereo") == named) << name;
    EXPECT_THAT(warnings, testing::MatchesRegex(std::string("[^\n]* as ") + name +
                                                "[^\n]*; --input-layout[^\n]*\n"));
  }
  EXPECT_THAT(render("in.wav out.m4a decorrelate"),
              HasSubstr("as 5.1, with the LFE in channel 4;"));

  put("three.wav", plain_wave(noise(3, 2000)));
  ffmpeg("-i three.wav -c copy three.mka");
  EXPECT_THAT(render("three.mka out.flac decorrelate"), HasSubstr("as 3.0"));

  put("four.wav", plain_wave(noise(4, 2000)));
  put("four.caf", caf_file(noise(4, 2000)));
  expect_failure(words_of("render four.caf no.wav stageconvert speakers=stereo"), 2, "AmbiX");
  expect_failure(words_of("render four.wav no.flac pseudostereo format=ambix"), 2, "sound field");
}

TEST_F(Input, ADolbyPairIsStereo) {
  const Audio in = noise(2, 1000);
  put("in.caf", caf_file(in, caf_chunk("chan", big(103 << 16 | 2, 4) + big(0, 8))));
  EXPECT_EQ(heard("in.caf", "upmix").size(), 6U);
}

TEST_F(Input, HasLimitsOfChannelsAndRate) {
  const Audio widest = noise(66, 500);
  put("66.wav", plain_wave(widest));
  EXPECT_TRUE(heard("66.wav") == widest);
  put("67.wav", plain_wave(noise(67, 10)));
  expect_refusal("67.wav", "67 channels at 48000 Hz; the limits are");
  for (const int rate : {7999, 384001}) {
    put("rate.wav", wave_file(wave_format(3, 1, 32, rate), to_bytes(noise(1, 100))));
    expect_refusal("rate.wav", "the limits are");
  }
}

TEST_F(Input, ATrackIsChosenByNumberOrLanguage) {
  put("1.wav", plain_wave(noise(1, 1000)));
  put("2.wav", plain_wave(noise(2, 2000)));
  ffmpeg(
      "-i 1.wav -i 2.wav -map 0 -map 1 -c copy -metadata:s:a:0 language=jpn"
      " -metadata:s:a:1 language=fre -disposition:a:0 0 -disposition:a:1 default in.mka");
  EXPECT_EQ(length(heard("in.mka")), 2000U);
  for (const std::string choice : {"2", "FRA", "fr"})
    EXPECT_EQ(length(heard("--track " + choice + " in.mka")), 2000U) << choice;
  EXPECT_EQ(length(heard("--track ja in.mka")), 1000U);
  for (const char* choice : {"3", "de"})
    expect_failure({"render", "--track", choice, "in.mka", "out.wav", "upmix"}, 2, "it has 1 (jpn");
}

TEST_F(Input, APipeGivesWhatTheFileDoes) {
  put("in.wav", plain_wave(noise(2, kRate)));
  ffmpeg(
      "-i in.wav a.flac a.mp3 a.mka a.m4a"
      " -movflags empty_moov -frag_duration 200000 a.mp4");
  for (const char* file : {"a.mp3", "a.mka", "a.m4a", "a.mp4"})
    EXPECT_TRUE(heard_piped(file) == heard(file)) << file;
  EXPECT_TRUE(heard_piped("a.flac", "/dev/stdin") == heard("a.flac"));
  EXPECT_TRUE(heard_piped("a.flac", "--loudness -20 -") == heard("--loudness -20 a.flac"));

  ASSERT_EQ(mkfifo((folder / "fifo").c_str(), 0600), 0);
  const Outcome outcome = run(words_of(std::string("render --force fifo heard.wav ") + kUntouched),
                              {"bash", "-c", R"("$@" & cat in.wav > fifo; wait $!)", "-"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(last_heard() == noise(2, kRate));
}

TEST_F(Input, ALongPipeNeedsNoRoomOnDisk) {
  const Audio in = noise(2, 15 * kRate);
  put("in.wav", plain_wave(in));
  const Outcome outcome = run(words_of(std::string("render - heard.wav ") + kUntouched),
                              {"bash", "-c", R"(cat in.wav | TMPDIR=/absent "$@")", "-"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(last_heard() == in);
}

}  // namespace
}  // namespace soundstage::test
