// What the soundstage command costs on long files, from reading to writing.

#include <cmath>
#include <tuple>
#include <utility>

#include "bench/cpu_time.h"
#include "command/command.h"
#include "measure/table.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

constexpr int kLoopSeconds = 12;  // A whole number of AC-3 frames.
constexpr int kTwoHours = 7200;

/// A folder with a short stereo file, loop.wav, from which long ones are made.
class Studio {
 public:
  Studio() {
    write_media(folder_ / "loop.wav", pink_noise(2, std::size_t{kLoopSeconds} * kRate), "stereo");
  }

  /// These return the CPU time.
  double run(const std::string& line) const {
    return cpu_seconds_of(words_of(line), folder_.path());
  }
  double ffmpeg(const std::string& line) const {
    return run("ffmpeg -nostdin -v error -y " + line);
  }

  /// The CPU time, and the peak memory in MB.
  std::pair<double, double> weigh(const std::string& line) const {
    // A child of this process would start its count at this process's size.
    const double seconds = run("time --format=%M --output=kibibytes " + line);
    return {seconds, std::stod(read_file(folder_ / "kibibytes")) * 1024 / 1e6};
  }

  const TemporaryFolder& folder() const { return folder_; }

 private:
  TemporaryFolder folder_;
};

/// FFmpeg's options for an input that is played over and over.
std::string looped(const std::string& name, int seconds) {
  return "-stream_loop " + std::to_string(seconds / kLoopSeconds - 1) + " -i " + name;
}

std::string upmixing(const std::string& files) {
  return "soundstage render --force --quiet " + files + " upmix speakers=5.1";
}

std::vector<std::string> race(const std::string& name, double ours, double theirs) {
  return {name, figure(ours, 2), figure(theirs, 2), figure(ours / theirs, 2)};
}

}  // namespace

Table time_renders() {
  const Studio studio;
  studio.ffmpeg(looped("loop.wav", 600) + " -c copy in.wav");
  Table table{{"Output", "`soundstage`, s", "FFmpeg, s", "Ratio"}};
  for (const auto& [name, output] : {std::pair<const char*, std::string>{"WAV", "out.wav"},
                                     {"FLAC", "out.flac"},
                                     {"AC-3", "out.ac3"}}) {
    const double ours = studio.run(upmixing("in.wav " + output));
    std::filesystem::remove(studio.folder() / output);
    table.push_back(race(name, ours, studio.ffmpeg("-i in.wav -af surround " + output)));
    std::filesystem::remove(studio.folder() / output);
  }
  return table;
}

Table time_late_piece() {
  const Studio studio;
  // A copied FLAC frame would keep its number, so this one has to be encoded throughout.
  studio.ffmpeg(looped("loop.wav", kTwoHours) + " -compression_level 0 -frame_size 4608 in.flac");
  const std::string start = std::to_string(kTwoHours - 10);
  double ours = HUGE_VAL;
  double theirs = HUGE_VAL;
  for (int turn = 0; turn < 5; ++turn) {
    ours = std::min(ours, studio.run(upmixing("--start " + start + " in.flac ours.wav")));
    theirs = std::min(theirs, studio.ffmpeg("-ss " + start + " -i in.flac -af surround peer.wav"));
  }
  EXPECT_EQ(probe(studio.folder() / "ours.wav", "stream=duration"), "10.000000");
  return {{"Input", "`soundstage`, s", "FFmpeg, s", "Ratio"}, race("FLAC", ours, theirs)};
}

Table weigh_long_film() {
  const Studio studio;
  studio.ffmpeg("-i loop.wav loop.ac3");
  studio.ffmpeg("-f lavfi -i testsrc=s=64x64:r=25:d=" + std::to_string(kLoopSeconds) +
                " -c:v mpeg4 loop.mp4");
  Table table{{"Film", "Peak memory, MB"}};
  for (const auto& [name, seconds, last_minute] :
       {std::tuple{"Two minutes", 120, "00:01"}, {"Two hours", kTwoHours, "01:59"}}) {
    write_file(studio.folder() / "words.srt",
               std::string("1\n00:00:01,000 --> 00:00:02,000\nHello\n\n2\n") + last_minute +
                   ":50,000 --> " + last_minute + ":51,000\nGoodbye\n");
    studio.ffmpeg(looped("loop.mp4", seconds) + " " + looped("loop.ac3", seconds) +
                  " -i words.srt -map 0 -map 1 -map 2 -c copy film.mkv");
    const double megabytes = studio.weigh(upmixing("--codec ac3 film.mkv out.mkv")).second;
    EXPECT_NEAR(std::stod(probe(studio.folder() / "out.mkv", "format=duration")), seconds, 1);
    table.push_back({name, figure(megabytes, 0)});
  }
  return table;
}

Table time_delivery() {
  const Studio studio;
  studio.ffmpeg(looped("loop.wav", 600) + " -c copy in.wav");
  Table table{{"Codec", "`soundstage`, s", "FFmpeg, s", "Ratio"}};
  for (const auto& [name, codec] :
       {std::pair<const char*, std::string>{"FLAC", "flac"}, {"E-AC-3", "eac3"}}) {
    const double ours =
        studio.run("soundstage render --force --quiet --codec " + codec +
                   " in.wav out.mka upmix speakers=5.1 + downmix + dialogueenhance");
    const double theirs = studio.ffmpeg(
        "-i in.wav -filter_complex asplit=3[a][b][c];[a]surround[d];"
        "[c]dialoguenhance,aformat=channel_layouts=stereo[e] -map [d] -map [b] -map [e] -c:a " +
        codec + " out.mka");
    table.push_back(race(name, ours, theirs));
  }
  return table;
}

Table time_analysis() {
  const Studio studio;
  const std::size_t frames = std::size_t{kLoopSeconds} * kRate;
  const Wave talk = recorded_speech(frames);
  write_media(studio.folder() / "stereo.wav", pan(talk, 45) + 0.2 * pink_noise(2, frames),
              "stereo");
  write_media(studio.folder() / "5.1.wav",
              spread(talk, {0, 0, 1, 0, 0, 0}) + 0.1 * pink_noise(6, frames), "5.1");
  Table table{
      {"Input", "`soundstage`, s", "FFmpeg, s", "Ratio", "Times real time", "Peak memory, MB"}};
  for (const auto& [name, loop, seconds] : {std::tuple{"Stereo, ten minutes", "stereo.wav", 600},
                                            {"Stereo, one hour", "stereo.wav", 3600},
                                            {"5.1, ten minutes", "5.1.wav", 600}}) {
    studio.ffmpeg(looped(loop, seconds) + " -c:a pcm_s16le in.wav");
    const auto [ours, megabytes] = studio.weigh("soundstage analyse in.wav");
    table.push_back(race(name, ours, studio.ffmpeg("-i in.wav -af ebur128=peak=true -f null -")));
    table.back().insert(table.back().end(), {figure(seconds / ours, 0), figure(megabytes, 0)});
  }
  return table;
}

}  // namespace soundstage::test
