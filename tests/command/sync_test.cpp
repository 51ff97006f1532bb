// Picture and sound stay together, by a flash and a click.

#include <cmath>
#include <sstream>

#include "command/outputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Sync : public Outputs {
 protected:
  /// Both come at 1 s. The moving bar gives the encoders a use for B pictures.
  static constexpr const char* kFilm =
      "-f lavfi -i "
      "\"testsrc=d=1.6:s=64x48:r=25,drawbox=c=white:t=fill:enable='eq(n,25)',format=yuv420p\" "
      "-f lavfi -i \"aevalsrc='0.5*cos(2*PI*1000*t)*exp(-abs(t-1)*1000)':s=48000:d=1.6:c=stereo\" ";

  struct Playback {
    double click_after_flash;  ///< In seconds.
    Words pictures;            ///< Their checksums.
    std::vector<double> picture_times;
  };

  /// As a player has it, which goes by the timestamps.
  Playback play(const std::string& name, int track = 0) const {
    const std::string audio =
        " -map 0:a:" + std::to_string(track) + " -ac 1 -ar 48000 -c:a pcm_f32le ";
    std::istringstream lines(
        ffmpeg("-copyts -i " + name + " -map 0:v -vsync 0 -enc_time_base:v 1/48000" + audio +
               "-f framecrc -" + audio +
               "-f f32le sound -map 0:v -vsync 0 -s 1x1 -pix_fmt gray -f rawvideo light"));
    Playback playback{};
    std::optional<double> sound_start;
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with('#')) continue;
      const Words fields = words_of(line);  // stream, dts, pts, duration, size, checksum
      const double time = std::stod(fields.at(2)) / kRate;
      if (fields[0] == "0,") {
        playback.picture_times.push_back(time);
        playback.pictures.push_back(fields.at(5));
      } else if (!sound_start) {
        sound_start = time;
      }
    }
    const std::string light = read_file(folder / "light");
    const auto flash = std::max_element(light.begin(), light.end(),
                                        [](unsigned char a, unsigned char b) { return a < b; });
    const Wave sound = from_bytes(read_file(folder / "sound"), 1)[0];
    const auto click = std::max_element(sound.begin(), sound.end());
    playback.click_after_flash = sound_start.value_or(NAN) +
                                 static_cast<double>(click - sound.begin()) / kRate -
                                 playback.picture_times.at(flash - light.begin());
    return playback;
  }

  /// Every picture of the input is there, evenly spaced, and as far from the click.
  void expect_in_step(const Playback& in, const std::string& name, int track = 0) const {
    SCOPED_TRACE(name);
    const Playback out = play(name, track);
    EXPECT_NEAR(out.click_after_flash, in.click_after_flash, 0.001);
    ASSERT_GE(out.pictures.size(), in.pictures.size());
    EXPECT_TRUE(std::equal(in.pictures.rbegin(), in.pictures.rend(), out.pictures.rbegin()));
    for (std::size_t i = 1; i < out.picture_times.size(); ++i)
      ASSERT_NEAR(out.picture_times[i] - out.picture_times[i - 1], 0.04, 0.001) << i;
  }
};

TEST_F(Sync, CopiesVideoInSyncAndKeepsTags) {
  ffmpeg(std::string(kFilm) + "-c:v libx264 -c:a flac -metadata title=Sea in.mkv");
  const Playback in = play("in.mkv");
  ASSERT_NEAR(in.click_after_flash, 0, 1e-4);
  for (const std::string name : {"flac.mkv", "opus.mkv", "vorbis.mkv", "aac.mkv", "eac3.mkv",
                                 "aac.mp4", "opus.mp4", "pcm.mov"}) {
    EXPECT_EQ(convert("--codec " + name.substr(0, name.find('.')) + " in.mkv " + name), "");
    expect_in_step(in, name);
  }
  for (const char* name : {"flac.mkv", "aac.mp4", "pcm.mov"})
    EXPECT_EQ(probe(folder / name, "format_tags=title"), "Sea");
  EXPECT_THAT(render("in.mkv out.wav upmix"), HasSubstr("video stream"));
  EXPECT_EQ(probe(folder / "out.wav", "format_tags=title"), "Sea");
}

TEST_F(Sync, PacketsWithMissingOrOddTimesAllArrive) {
  ffmpeg(std::string(kFilm) +
         "-c:v mpeg4 -bf 2 -c:a pcm_s16le mpeg4.avi -c:v libx264 -c:a pcm_s16le h264.avi "
         "-c:v mpeg2video -bf 2 -c:a ac3 dvd.vob -c:v libx264 -g 20 -c:a aac whole.mp4 "
         "-c:v libx264 -af atrim=0.3 -c:a flac late.mkv");
  ffmpeg("-ss 0.3 -i whole.mp4 -c copy cut.mp4");
  for (const std::string name : {"mpeg4.avi", "h264.avi", "dvd.vob", "cut.mp4", "late.mkv"}) {
    const Playback in = play(name);
    for (const std::string& output : {name + ".mkv", name + ".mp4"}) {
      const std::string warnings = convert(line_of({name, output}));
      if (output == "cut.mp4.mkv") {
        EXPECT_THAT(warnings, HasSubstr("edit list"));
      } else {
        EXPECT_EQ(warnings, "");
      }
      expect_in_step(in, output);
    }
  }
}

TEST_F(Sync, CopiedAudioStaysInStepToo) {
  ffmpeg(std::string(kFilm) +
         "-c:v libx264 -c:a aac in.ts -c:v libvpx-vp9 -deadline realtime -c:a libopus in.webm");
  for (const std::string name : {"in.ts", "in.webm"}) {
    const Playback in = play(name);
    for (const std::string& output : {name + ".mkv", name + ".mp4"}) {
      EXPECT_EQ(convert(line_of({"--keep-original", name, output})), "");
      for (const int track : {0, 1}) expect_in_step(in, output, track);
    }
  }
  // A pipe cannot go back to add the headers, which a transport stream has in its packets.
  shell(
      "soundstage render --keep-original --format mkv in.ts - decorrelate bypass=true | cat > "
      "piped.mkv");
  expect_in_step(play("in.ts"), "piped.mkv", 1);
}

}  // namespace
}  // namespace soundstage::test
