// Pieces, and seeking to them.

#include "inputs.h"

namespace soundstage::test {
namespace {

using Pieces = Input;

TEST_F(Pieces, JoinUpToTheWholeRender) {
  constexpr std::size_t kFrames = 36 * kRate;
  write_media(folder / "in.flac", pink_noise(2, kFrames) + pan(pink_noise(1, kFrames, 2)[0], 30),
              "stereo", {"-ar", "44100"});
  for (const char* element : {"upmix", "upmix method=steered", "stereoenhance"}) {
    const Audio whole = heard("in.flac", element);
    const Audio last = heard("--start 0:34.123 in.flac", element);
    const Audio joined = join(join(heard("--duration=33 in.flac", element),
                                   heard("--start=33 --duration=1.123 in.flac", element)),
                              last);
    ASSERT_EQ(length(joined), length(whole));
    EXPECT_LT(error_db(joined, whole), -80);
    EXPECT_LT(error_db(last, slice(whole, length(whole) - length(last), length(last))), -80);
  }
}

class LatePiece : public Input {
 protected:
  /// The length and start are far enough in that the 30 s ahead of a piece leave some to skip.
  void make(const std::string& outputs, int rate) {
    put("in.wav", wave_file(wave_format(3, 1, 32, rate), to_bytes(pink_noise(1, 40 * rate))));
    ffmpeg("-i in.wav " + outputs);
  }

  /// How far the piece is from the same part of the whole.
  double miss_db(const std::string& file, const std::string& options = "") {
    const Audio whole = heard(file);
    const Audio piece = heard(options + " --start 38.5 " + file);
    const std::size_t rate = (length(whole) + 20000) / 40 / 1000 * 1000;
    const std::size_t first = rate * 77 / 2;
    return error_db(piece, slice(whole, first, length(whole) - first));
  }
};

TEST_F(LatePiece, IsExactInEveryContainer) {
  make(
      "a.wv a.ogg a.mp3 -c:a alac a.m4a -c:a mp2 a.ts -compression_level 0 -b:a 64k a.webm"
      " -c:a flac -bsf:a \"noise=drop='between(n,9,11)'\" gap.mka",
      16000);
  for (const char* file : {"a.wv", "a.ogg", "a.mp3", "a.m4a", "a.ts", "a.webm", "gap.mka"})
    EXPECT_LT(miss_db(file), -100) << file;
  put("chain.ogg", bytes("a.ogg") + bytes("a.ogg"));
  EXPECT_TRUE(heard("--start 78.5 chain.ogg") == heard("--start 38.5 a.ogg"));
}

TEST_F(LatePiece, OfAacOrAc3IsExactAndWithFastSeekInItsPlace) {
  make("-aac_coder fast a.m4a -c:a ac3 a.mka", 32000);
  for (const char* file : {"a.m4a", "a.mka"}) {
    EXPECT_LT(miss_db(file), -100) << file;
    EXPECT_LT(miss_db(file, "--fast-seek"), -15) << file;
  }
}

TEST_F(LatePiece, DoesNotDecodeWhatLiesFarAhead) {
  make("a.flac -c:a flac a.mka -ar 32000 a.ac3 -ar 32000 -c:a eac3 a.mp4", 8000);
  for (const std::string file : {"a.flac", "a.mka", "a.ac3", "a.mp4"}) {
    std::string content = bytes(file);
    put(file, content.replace(content.size() / 10, 4, "junk"));
    const Audio whole = heard(file);
    const std::size_t first = (file == "a.ac3" || file == "a.mp4" ? 32000 : 8000) / 2 * 79;
    const auto noticed = testing::HasSubstr("damaged");
    EXPECT_THAT(warnings, noticed);
    EXPECT_TRUE(heard("--start 39.5 " + file) == slice(whole, first, length(whole) - first))
        << file;
    EXPECT_THAT(warnings, Not(noticed));
  }
}

}  // namespace
}  // namespace soundstage::test
