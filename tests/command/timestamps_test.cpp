// Gaps, overlaps, jitter and clocks that start again.

#include <sstream>

#include "inputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Timestamps : public Input {
 protected:
  /// FFmpeg's words for a copy with the audio's stamps changed by that expression, in seconds.
  static std::string restamped(const std::string& seconds, const std::string& file) {
    return " -c copy -bsf:a \"setts=ts='TS+(" + seconds + ")/TB'\" " + file;
  }

  /// Four seconds of picture, and of noise in packets of 960 frames.
  void SetUp() override {
    put("in.wav", plain_wave(in));
    ffmpeg(
        "-i in.wav -f lavfi -i color=s=16x16:r=25:d=4 -af asetnsamples=960 -c:a pcm_f32le"
        " -c:v mpeg4 in.nut -af asetnsamples=960 -c:a pcm_f32le -c:v mpeg4 in.mkv");
  }

  const Audio in = noise(2, 4 * kRate);
};

TEST_F(Timestamps, AGapStaysAsSilence) {
  const std::string drop = " -c copy -bsf:a \"noise=drop='between(n,50,99)+eq(n,120)+eq(n,123)'\" ";
  ffmpeg("-i in.nut" + drop + "a.mkv" + drop + "a.nut -vn" + drop + "a.mka");
  Audio expected = in;
  for (Wave& wave : expected) {
    for (const auto& [first, count] : {std::pair{50, 50}, {120, 1}, {123, 1}})
      std::fill_n(wave.begin() + first * 960, count * 960, 0);
  }
  for (const char* file : {"a.mkv", "a.nut", "a.mka"}) {
    EXPECT_TRUE(heard(file) == expected) << file;
    EXPECT_THAT(warnings, HasSubstr("kept as silence"));
  }
}

TEST_F(Timestamps, RoundingJitterAndAStrayStampAreNoGaps) {
  ffmpeg("-i in.mkv" + restamped("0.008*sin(N*N)", "jitter.mkv") +
         restamped("0.015*eq(N,70)", "stray.mkv") +
         " -c:v copy -c:a pcm_f32le -af asetnsamples=1001:p=0 rounded.mkv");
  for (const char* file : {"jitter.mkv", "stray.mkv", "rounded.mkv"})
    EXPECT_TRUE(heard(file) == in) << file;
}

TEST_F(Timestamps, AnOverlapOrADriftLeavesTheSoundWithThePicture) {
  ffmpeg("-i in.mkv" + restamped("-0.01*gte(N,100)", "overlap.mkv"));
  ffmpeg("-i in.nut" + restamped("N*0.00005", "drift.nut") + " -vn" +
         restamped("N*0.00005", "alone.nut"));
  EXPECT_TRUE(heard("overlap.mkv") == join(slice(in, 0, 96000), slice(in, 96480, 95520)));
  const Audio drifted = heard("drift.nut");
  EXPECT_NEAR(length(drifted), 4.01 * kRate, 0.001 * kRate);
  EXPECT_EQ(std::count(drifted[0].begin(), drifted[0].end(), 0.0F), 0);
  EXPECT_TRUE(heard("alone.nut") == in);
}

TEST_F(Timestamps, ALeapOfHoursIsClosed) {
  ffmpeg("-i in.mkv -vn" + restamped("36000*gte(N,100)", "alone.mka"));
  ffmpeg("-i in.nut" + restamped("36000*gte(N,100)", "a.nut"));
  for (const char* file : {"alone.mka", "a.nut"}) {
    EXPECT_TRUE(heard(file) == in) << file;
    EXPECT_THAT(warnings, HasSubstr("jump in its timestamps"));
  }
}

TEST_F(Timestamps, ThatCannotBeMeantLeaveTheAudioAsItIs) {
  ffmpeg("-i in.mkv -vn" + restamped("N*0.1", "units.mka") + " -vn" +
         restamped("500*floor(N/60)", "leaps.mka"));
  EXPECT_TRUE(heard("units.mka") == in);
  EXPECT_THAT(warnings, HasSubstr("do not fit"));
  EXPECT_EQ(length(heard("--start 500 leaps.mka")), length(in));
}

TEST_F(Timestamps, OfFlacCountForLessThanItsSamples) {
  ffmpeg("-i in.wav whole.flac -c:a flac -bsf:a \"noise=drop='between(n,9,11)'\" spliced.flac");
  const Audio whole = heard("whole.flac");
  const std::string file = bytes("whole.flac");
  put("headless.flac", file.substr(file.find("\xff\xf8", 8000)));
  EXPECT_TRUE(heard("headless.flac") == whole);
  EXPECT_TRUE(heard("spliced.flac") ==
              join(slice(whole, 0, 9 * 4608), slice(whole, 12 * 4608, 4 * kRate - 12 * 4608)));
}

/// A flash and a click, 0.4 s into each part of a broadcast whose clock starts again or wraps.
TEST_F(Input, SoundStaysWithThePictureWhereTheClockIsReset) {
  put("click.wav", plain_wave({impulse(kRate, 19200, 0.5F), impulse(kRate, 19200, 0.5F)}));
  const std::string coding =
      " -vf \"drawbox=c=white:t=fill:enable='eq(n,10)'\" -c:a mp2 -b:a 384k ";
  ffmpeg("-f lavfi -i color=s=16x16:r=25:d=1 -i click.wav" + coding + "a.ts" + coding +
         "-output_ts_offset 5000 late.ts" + coding + "-output_ts_offset 95442.1 wraps.ts");
  for (const Words& parts : {Words{"a.ts", "a.ts", "late.ts", "a.ts"}, {"wraps.ts", "late.ts"}}) {
    std::string joined;
    for (const std::string& part : parts) joined += bytes(part);
    put("joined.ts", joined);
    render(std::string("joined.ts out.mkv ") + kUntouched);
    std::istringstream flashes(
        ffmpeg("-copyts -i out.mkv -an -vf signalstats,metadata=select:key=lavfi.signalstats.YAVG:"
               "value=128:function=greater,metadata=print:file=- -f null -"));
    const Wave sound = read_media(folder / "out.mkv").at(0);
    const double start = std::stod(probe(folder / "out.mkv", "stream=start_time"));
    EXPECT_LT(sound.size(), 1.1 * kRate * parts.size());
    std::size_t count = 0;
    for (std::string word; flashes >> word;) {
      if (!word.starts_with("pts_time:")) continue;
      const auto flash = std::lround((std::stod(word.substr(9)) - start) * kRate);
      ASSERT_LT(flash + 4800, sound.size());
      const auto click = std::max_element(&sound[flash - 4800], &sound[flash + 4800]);
      EXPECT_GT(*click, 0.2);
      EXPECT_NEAR(click - sound.data(), flash, 0.001 * kRate) << parts[0] << count;
      ++count;
    }
    EXPECT_EQ(count, parts.size());
  }
}

}  // namespace
}  // namespace soundstage::test
