// Where the output goes, and what is left when that fails.

#include <fcntl.h>
#include <unistd.h>

#include "command/outputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using Writing = Outputs;

TEST_F(Writing, AFailedWriteOrAnInterruptLeavesNothing) {
  write_media(folder / "in.wav", noise(2, 2 * kRate), "stereo");
  expect_failure({"render", "in.wav", "absent/out.wav", "upmix"}, 4, "No such file");
  expect_failure({"render", "in.wav", std::string(300, 'a') + ".wav", "upmix"}, 4, "too long");
  for (const char* output : {"out.wav", "out.flac", "out.mp4"}) {
    expect_failure({"render", "in.wav", output, "upmix"}, 4, "too large",
                   {"prlimit", "--fsize=30000", "env", "GST_REGISTRY_UPDATE=no"});
  }

  write_media(folder / "long.flac", silent(2, 100), "stereo", {"-af", "apad=whole_dur=600"});
  std::filesystem::create_directory(folder / "out");
  // The signal is sent once the output has been opened.
  const auto signalled = [&](const std::string& signal) {
    return shell(
        "soundstage render long.flac out/a.ogg upmix & "
        "until ls -l /proc/$!/fd | grep -q /out/ || ! kill -0 $!; do sleep 0.01; done; "
        "kill -" +
        signal + " $!; wait $!");
  };
  const Outcome ended = signalled("TERM");
  EXPECT_EQ(ended.status, 143);
  EXPECT_THAT(ended.err, HasSubstr("interrupted"));
  EXPECT_TRUE(std::filesystem::is_empty(folder / "out"));

  const int nameless = open((folder / "out").c_str(), O_TMPFILE | O_RDWR, 0600);
  if (nameless < 0) GTEST_SKIP() << "this file system has no files without a name";
  close(nameless);
  EXPECT_EQ(signalled("KILL").status, 137);
  EXPECT_TRUE(std::filesystem::is_empty(folder / "out"));
}

TEST_F(Writing, AFormatThatIsTooSmallFailsAtOnce) {
  // Two hours of mono, in a file with a hole where the audio is.
  constexpr std::uint32_t kBytes = 2 * kRate * 7200;
  ffmpeg("-f lavfi -i anullsrc=r=48000:cl=mono -t 0.01 -bitexact in.wav");
  std::string header = read_file(folder / "in.wav").substr(0, 44);
  for (const auto& [at, value] : {std::pair{4, kBytes + 36}, {40, kBytes}}) {
    for (int i = 0; i < 4; ++i) header[at + i] = static_cast<char>(value >> 8 * i);
  }
  write_file(folder / "in.wav", header);
  std::filesystem::resize_file(folder / "in.wav", kBytes + 44);
  // The limit on the file's size gives another message, should it start to write.
  const Words limited{"prlimit", "--fsize=30000", "env", "GST_REGISTRY_UPDATE=no"};
  expect_failure(words_of("render in.wav out.aiff pseudostereo speakers=7.1"), 4, "4 GiB", limited);
  expect_failure(words_of("render in.wav out.amb pseudostereo format=fuma"), 4, "4 GiB", limited);
}

TEST_F(Writing, EveryFormatGoesThroughAPipe) {
  const Audio in = spread(tone(440, 20011), {1, 0.5});
  write_media(folder / "in.wav", in, "stereo", {"-c:a", "pcm_f32le"});
  Words names;
  for (const std::string format :
       {"wav", "flac", "opus", "mkv", "mov", "mp3", "aiff", "caf", "w64"}) {
    EXPECT_EQ(
        shell("set -o pipefail; soundstage render --format " + format +
              " in.wav - decorrelate bypass=true | cat > " + names.emplace_back("piped." + format))
            .status,
        0);
  }
  for (const Decoded& out : decode(names, 2)) {
    ASSERT_EQ(length(out.audio), length(in)) << out.description;
    EXPECT_LT(error_db(out.audio, in), -25) << out.description;
  }
  const std::string movie = read_file(folder / "piped.mov");
  EXPECT_LT(movie.find("moov"), movie.find("mdat"));

  // Redirected to a file, the header is finished.
  convert("in.wav named.wav");
  EXPECT_EQ(
      shell("soundstage render --format wav in.wav - decorrelate bypass=true > sent.wav").status,
      0);
  EXPECT_EQ(read_file(folder / "sent.wav"), read_file(folder / "named.wav"));
}

TEST_F(Writing, AReaderThatLeavesOrStallsEndsIt) {
  write_media(folder / "in.wav", noise(2, kRate), "stereo");
  const Outcome left =
      shell("soundstage render --format wav in.wav - upmix | head -c 1; exit $PIPESTATUS");
  EXPECT_EQ(left.status, 4);
  EXPECT_THAT(left.err, HasSubstr("Broken pipe"));
  EXPECT_EQ(shell("mkfifo pipe; soundstage render --format wav in.wav - upmix > pipe & "
                  "exec 3< pipe; head -c 9000 <&3; kill $!; wait $!")
                .status,
            143);
}

}  // namespace
}  // namespace soundstage::test
