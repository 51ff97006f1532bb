// Files that are cut off, damaged, wrong about their length, or out to open others.

#include <sys/stat.h>

#include <fstream>
#include <random>

#include "inputs.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

TEST_F(Input, BadInputGivesItsCauseAndNoOutput) {
  expect_refusal("absent.wav", "No such file");
  expect_refusal(".", "not a plain file");
  put("empty.wav", "");
  expect_refusal("empty.wav", "empty");
  for (const char* junk : {"junk.wav", "junk.mp3", "junk.flac"}) {
    put(junk, std::string(5000, '\1'));
    expect_refusal(junk, junk);
  }
  ffmpeg("-f lavfi -i testsrc=d=0.2:s=64x64 silent.mkv");
  expect_refusal("silent.mkv", "no audio");
  put("unknown.wav", wave_file(wave_format(0x4242, 2, 16), std::string(4000, '\0')));
  expect_refusal("unknown.wav", "decoder is missing: the codec with the tag BB");
}

TEST_F(Input, ATruncatedFileIsRefused) {
  put("in.wav", plain_wave(noise(2, kRate)));
  const Words files{"a.wav", "a.flac", "a.ogg", "a.m4a", "a.mkv", "a.caf", "a.aiff", "a.w64",
                    "a.au",  "a.wv",   "a.tta", "a.mp3", "a.avi", "a.wma", "a.flv"};
  std::string line = "-i in.wav -live 1 live.webm -movflags faststart fast.m4a";
  for (const std::string& file : files) line += ' ' + file;
  ffmpeg(line);
  const auto cut = [&](const std::string& file) {
    fs::resize_file(folder / file, fs::file_size(folder / file) * 2 / 3 + 7);
    expect_refusal(file, "truncated");
  };
  for (const std::string& file : files) cut(file);
  for (const char* file : {"live.webm", "fast.m4a"}) cut(file);
  for (const char* file : {"a.wav", "a.ogg", "live.webm"})
    expect_refusal("-", "truncated", {"bash", "-c", R"(cat "$0" | "$@")", file});
}

TEST_F(Input, ACutBetweenPacketsIsRefusedToo) {
  put("in.wav", plain_wave(noise(2, kRate)));
  ffmpeg("-i in.wav -c:a aac a.flv -movflags empty_moov -frag_duration 200000 a.mp4");
  const std::string movie = bytes("a.mp4");
  put("cut.mp4", movie.substr(0, movie.rfind("moof") + 10));
  expect_refusal("cut.mp4", "truncated");
  fs::resize_file(folder / "a.flv", fs::file_size(folder / "a.flv") - 2);
  expect_refusal("a.flv", "truncated");
}

TEST_F(Input, ACaptureIsReadToItsLastWholeFrame) {
  put("in.wav", plain_wave(noise(2, kRate)));
  ffmpeg(
      "-i in.wav a.ac3 a.eac3 a.aac a.mp2 a.ts a.vob -write_xing 0 a.mp3 -strict -2 a.dts"
      " -c:a aac -flvflags no_duration_filesize a.flv");
  for (const std::string file :
       {"a.ac3", "a.eac3", "a.aac", "a.mp2", "a.ts", "a.vob", "a.mp3", "a.dts", "a.flv"}) {
    SCOPED_TRACE(file);
    const Audio whole = heard(file);
    EXPECT_THAT(warnings, Not(HasSubstr("cut off")));
    fs::resize_file(folder / file, fs::file_size(folder / file) * 2 / 3 + 107);
    const Audio out = heard(file);
    EXPECT_THAT(warnings, HasSubstr("last whole frame"));
    EXPECT_NEAR(length(out), kRate * 2.0 / 3, 3000);
    EXPECT_TRUE(out == slice(whole, 0, length(out)));
  }
}

TEST_F(Input, JoinedMp3FilesAreNotDamaged) {
  put("in.wav", plain_wave(noise(2, 20000)));
  ffmpeg("-i in.wav -write_id3v1 1 -metadata title=A a.mp3");
  // As in a picture, some of its bytes look like the header of a frame.
  std::string tag = "ID3\4" + big(0x4000, 6) + std::string(8192, 'x');
  for (const std::size_t at : {1000, 8000}) tag.replace(at, 4, big(0xfffb9400, 4));
  const std::string file = bytes("a.mp3");
  for (const std::string& second : {file, tag + file.substr(file.find("\xff\xfb"))}) {
    put("both.mp3", file + second);
    EXPECT_NEAR(length(heard("both.mp3")), 42000, 2000);
    EXPECT_THAT(warnings, Not(HasSubstr("damaged")));
  }
}

TEST_F(Input, AWrongLengthIsReadWithAWarning) {
  const Audio in = noise(2, kRate);
  put("in.wav", plain_wave(in));
  std::string line = "-i in.wav whole.flac";
  for (const std::string type : {"wav", "aiff", "w64", "caf", "au", "flac"})
    line += " -seekable 0 piped." + type;
  ffmpeg(line + " -seekable 0 -rf64 always rf64.wav");
  // As a recorder leaves it that loses power, and as SoX and arecord write to a pipe.
  for (const auto& [file, size] : {std::pair{"early.wav", 8000U},
                                   {"zero.wav", 0},
                                   {"sox.wav", 0x7ffff000},
                                   {"arecord.wav", 0x80000000}})
    put(file, plain_wave(in).replace(4, 4, little(size + 36, 4)).replace(40, 4, little(size, 4)));
  for (const char* file :
       {"piped.wav", "piped.aiff", "piped.w64", "piped.caf", "piped.au", "piped.flac", "rf64.wav",
        "early.wav", "zero.wav", "sox.wav", "arecord.wav"}) {
    EXPECT_LT(error_db(heard(file), in), -60) << file;
    EXPECT_THAT(warnings, HasSubstr("length")) << file;
  }
  for (const char* file : {"piped.wav", "piped.aiff"})
    EXPECT_LT(error_db(heard_piped(file), in), -60) << file;
  ffmpeg("-i whole.flac -t 0.5 -c copy copied.flac");
  EXPECT_NEAR(length(heard("copied.flac")), 0.5 * kRate, 4608);
  EXPECT_THAT(warnings, HasSubstr("too long"));

  put("cut.wav", bytes("sox.wav").substr(0, 10001));
  expect_refusal("cut.wav", "truncated");
}

TEST_F(Input, ATagAfterTheAudioIsNoDamage) {
  put("in.wav", plain_wave(noise(2, 20000)));
  ffmpeg("-i in.wav a.flac a.mp3 a.ac3 a.ogg");
  for (const std::string file : {"a.flac", "a.mp3", "a.ac3", "a.ogg"}) {
    put("tagged-" + file, bytes(file) + "TAG" + std::string(125, ' '));
    EXPECT_TRUE(heard("tagged-" + file) == heard(file)) << file;
  }
}

TEST_F(Input, DamageCostsOnlyTheAudioThatItHits) {
  put("in.wav", plain_wave(noise(2, 4 * kRate)));
  ffmpeg("-i in.wav a.flac -page_duration 100000 a.ogg -aac_coder fast -aac_pns 0 a.m4a");
  for (const std::string file : {"a.flac", "a.ogg", "a.m4a"}) {
    std::string content = bytes(file);
    put("hit-" + file, content.replace(content.size() * 3 / 7, 400, 400, '\xee'));
    const Audio whole = heard(file);
    const Audio out = heard("hit-" + file);
    EXPECT_THAT(warnings, HasSubstr("silence")) << file;
    ASSERT_EQ(length(out), length(whole)) << file;
    EXPECT_LT(error_db(slice(out, 3 * kRate, kRate), slice(whole, 3 * kRate, kRate)), -80) << file;
    EXPECT_LT(peak(out), 2 * peak(whole)) << file;
  }
}

TEST_F(Input, AFlippedBitIsSilencedAndTimed) {
  put("in.wav", plain_wave(noise(2, 4 * kRate)));
  ffmpeg(
      "-i in.wav a.ac3 a.eac3 a.tta a.wv a.flac -c:a ac3 a.mka -strict -2 a.thd -strict -2 a.mlp");
  for (const std::string file :
       {"a.ac3", "a.eac3", "a.tta", "a.wv", "a.flac", "a.mka", "a.thd", "a.mlp"}) {
    SCOPED_TRACE(file);
    std::string content = bytes(file);
    content[content.size() * 3 / 7 + 80] ^= 16;
    put("hit-" + file, content);
    const Audio whole = heard(file);
    const Outcome outcome =
        run(words_of("render --json --force hit-" + file + " heard.wav " + kUntouched));
    const Audio out = last_heard();
    ASSERT_EQ(length(out), length(whole));
    const std::size_t first = std::ranges::mismatch(out[0], whole[0]).in1 - out[0].begin();
    ASSERT_LT(first, 2 * kRate);
    EXPECT_EQ(peak(slice(out, first, 40)), 0);
    EXPECT_LT(peak(out), 1.5 * peak(whole));
    const std::size_t rest = length(whole) - 3 * kRate;
    EXPECT_TRUE(slice(out, 3 * kRate, rest) == slice(whole, 3 * kRate, rest));
    const std::size_t event = outcome.out.find(R"("code":"damaged")");
    ASSERT_NE(event, std::string::npos) << outcome.out;
    const double seconds = std::stod(outcome.out.substr(outcome.out.find("seconds", event) + 9));
    EXPECT_NEAR(seconds * kRate, first, 2);
    expect_failure({"render", "--strict", "hit-" + file, "no.wav", "upmix"}, 3,
                   "damaged audio at 0:01");
  }
}

TEST_F(Input, AWipedStretchKeepsItsLength) {
  put("in.wav", plain_wave(noise(2, 8 * kRate)));
  ffmpeg(
      "-i in.wav a.ac3 a.eac3 a.mp2 a.mp3 a.flac a.ts -c:a ac3 a.mka -page_duration 100000 a.ogg"
      " -aac_coder fast a.aac -strict -2 a.dts -strict -2 a.thd");
  // Where the bit rate varies and there are no timestamps, the length is an estimate. MP3 keeps its
  // padding.
  for (const auto& [file, slack] : {std::pair<std::string, int>{"a.ac3", 0},
                                    {"a.eac3", 0},
                                    {"a.mp2", 0},
                                    {"a.mp3", 1152},
                                    {"a.flac", 0},
                                    {"a.ts", 0},
                                    {"a.mka", 0},
                                    {"a.ogg", 0},
                                    {"a.dts", 0},
                                    {"a.aac", 2048},
                                    {"a.thd", 2048}}) {
    std::string content = bytes(file);
    put("hit-" + file,
        content.replace(content.size() / 2, content.size() / 10, content.size() / 10, '\0'));
    const std::size_t whole = length(heard(file));
    EXPECT_NEAR(length(heard("hit-" + file)), whole, slack) << file;
    EXPECT_THAT(warnings, HasSubstr("damaged audio at")) << file;
  }
}

TEST_F(Input, DamageAtEitherEndKeepsTheLength) {
  put("in.wav", plain_wave(noise(2, 3 * kRate)));
  ffmpeg("-i in.wav a.tta");
  const std::string file = bytes("a.tta");
  for (const std::size_t at : {file.size() / 10, file.size() * 9 / 10}) {
    put("hit.tta", std::string(file).replace(at, 4, "junk"));
    EXPECT_EQ(length(heard("hit.tta")), 3U * kRate);
    EXPECT_THAT(warnings, HasSubstr("damaged audio at"));
  }
}

TEST_F(Input, SalvageReadsATruncatedFileAsFarAsItGoes) {
  put("in.wav", plain_wave(noise(2, 4 * kRate)));
  ffmpeg(
      "-i in.wav -f lavfi -i color=s=64x64:r=25:d=4 a.mxf -seekable 0 open.mxf a.wav a.flac a.mkv "
      "a.mp3 a.wv"
      " -page_duration 100000 -vn a.ogg -movflags faststart a.mp4");
  for (const std::string file :
       {"a.mxf", "open.mxf", "a.wav", "a.flac", "a.mkv", "a.mp3", "a.wv", "a.ogg", "a.mp4"}) {
    SCOPED_TRACE(file);
    const Audio whole = heard(file);
    fs::resize_file(folder / file, fs::file_size(folder / file) * 5 / 9 + 7);
    const Outcome outcome = run({"render", "--force", file, "no.wav", "upmix"});
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.err, HasSubstr("--salvage"));
    const Audio out = heard("--salvage " + file);
    EXPECT_THAT(warnings, HasSubstr("truncated"));
    EXPECT_NEAR(length(out), 2.2 * kRate, 0.6 * kRate);
    EXPECT_TRUE(out == slice(whole, 0, length(out)));
  }
}

TEST_F(Input, AWholeFileWithAnOddHeaderIsNotTruncated) {
  put("in.wav", plain_wave(noise(2, kRate)));
  ffmpeg("-i in.wav a.opus -movflags faststart a.m4a");
  std::string movie = bytes("a.m4a");
  grow_box(movie, movie.find("mdat"), 8);
  put("long.m4a", movie);
  EXPECT_TRUE(heard("long.m4a") == heard("a.m4a"));

  const std::string opus = bytes("a.opus");
  put("twice.opus", opus.substr(0, opus.find("OggS", opus.find("OpusTags"))) + opus);
  EXPECT_TRUE(heard("twice.opus") == heard("a.opus"));
}

TEST_F(Input, AWavIsReadPastTwoAndFourGibibytes) {
  const Audio last = noise(2, kRate);
  for (const std::uint64_t seconds : {6000, 12000}) {
    // The lengths wrap round, as they do in the files of writers that know no RF64.
    const std::uint64_t size = seconds * kRate * 8;
    put("big.wav", plain_wave(silent(2, 0))
                       .replace(4, 4, little(size + 36, 4))
                       .replace(40, 4, little(size, 4)));
    fs::resize_file(folder / "big.wav", 44 + size - kRate * 8);
    std::ofstream(folder / "big.wav", std::ios::app | std::ios::binary) << to_bytes(last);
    EXPECT_TRUE(heard("--start " + std::to_string(seconds - 1) + " big.wav") == last) << seconds;
  }
}

TEST_F(Input, ANameIsNoProtocolAndNoPattern) {
  const Audio in = noise(2, 1000);
  for (const std::string name : {"concat:a|b.wav", "pipe:0", "file:x.wav", "%03d.jpg", "*.m3u8"}) {
    put(name, plain_wave(in));
    EXPECT_TRUE(heard('\'' + name + '\'') == in) << name;
  }
}

TEST_F(Input, AnInputCannotHaveAnotherFileOpened) {
  put("other.wav", plain_wave(noise(2, 1000)));
  ffmpeg("-i other.wav a.mov -f hls list.m3u8 -f dash list.mpd");
  put("hidden.mp3", bytes("list.m3u8"));
  put("concat.wav", "ffconcat version 1.0\nfile other.wav\n");
  put("list.pls", "[playlist]\nFile1=other.wav\n");
  for (const char* file : {"list.m3u8", "list.mpd", "hidden.mp3", "concat.wav", "list.pls"})
    expect_refusal(file, "playlist");
  put("a.idx", "# VobSub index file, v7 (do not modify this line!)\n");
  expect_refusal("a.idx", "VobSub");

  // The track's data reference becomes a name.
  std::string movie = bytes("a.mov");
  const std::size_t entry = movie.find("dref") + 12;
  const std::string reference = big(24, 4) + "url " + big(0, 4) + std::string("./other.wav\0", 12);
  movie.replace(entry, 12, reference);
  for (const char* box : {"moov", "trak", "mdia", "minf", "dinf", "dref"})
    grow_box(movie, movie.rfind(box, entry), 12);
  put("reference.mov", movie);
  expect_refusal("reference.mov", "other files");
}

TEST_F(Input, ASignalEndsTheWaitForAPipe) {
  ASSERT_EQ(mkfifo((folder / "fifo").c_str(), 0600), 0);
  put("in.wav", plain_wave(noise(2, kRate)));
  // More than a pipe holds is written, so the command is reading by the time that the signal comes.
  put("tag.mp3", "ID3\4" + big(0x7f7f7f, 6) + std::string(200000, '\0'));
  for (const char* start : {"in.wav", "tag.mp3"}) {
    expect_failure(
        {"render", "fifo", "out.wav", "upmix"}, 143, "interrupted",
        {"bash", "-c", R"("$@" & exec 3> fifo; head -c 200000 "$0" >&3; kill $!; wait $!)", start});
  }
}

TEST_F(Input, MangledHeadersEndInAnAnswer) {
  put("in.wav", plain_wave(noise(4, 500), riff_chunk("iXML", "<TRACK><NAME>W</NAME></TRACK>")));
  const Words files{"in.wav", "a.caf", "a.aiff", "a.w64", "a.ogg", "a.mka", "a.avi", "a.mov"};
  ffmpeg("-i in.wav a.caf a.aiff a.w64 a.ogg a.mka -c:a pcm_u8 a.avi -movflags faststart a.mov");
  std::mt19937 random(1);
  for (const std::string& file : files) {
    for (int round = 0; round < 2; ++round) {
      std::string content = bytes(file);
      for (int hit = 0; hit < 4; ++hit)
        content.at(12 + random() % (file == "a.mov" ? 700 : 100)) = round % 2 == 0 ? '\xff' : '\0';
      put("mangled", content);
      const Outcome outcome = run(words_of("render --force mangled out.wav decorrelate"));
      EXPECT_THAT(outcome.status, testing::AnyOf(0, 3)) << file << round << outcome.err;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
