// Runs every launch line in the README, the manual and the elements' documentation blocks, and
// follows every link.

#include <gmock/gmock.h>

#include <regex>
#include <set>
#include <sstream>

#include "support/launch.h"
#include "support/markdown.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> launch_lines() {
  std::vector<fs::path> files = manual_pages();
  for (const auto& entry : fs::recursive_directory_iterator(source_folder() / "gst/elements")) {
    if (entry.is_regular_file()) files.push_back(entry.path());
  }
  const std::regex launch(
      R"(^(?: \*)? *((?:gst-launch-1\.0|gst-play-1\.0|soundstage (?:render|analyse|play|plot)) .*))");
  std::vector<std::string> lines;
  for (const fs::path& file : files) {
    std::istringstream text(std::regex_replace(read_file(file), std::regex(R"(\\\n)"), ""));
    std::smatch match;
    for (std::string line; std::getline(text, line);) {
      if (std::regex_match(line, match, launch)) lines.push_back(match[1]);
    }
  }
  return lines;
}

/// Stands silent elements in for the sound card and the screen.
std::string without_devices(std::string line) {
  const std::vector<std::pair<const char*, const char*>> stand_ins{
      {"auto(audio|video)sink", "fakesink"},
      {"autoaudiosrc", "audiotestsrc is-live=true num-buffers=5"},
      {"(playbin3?) ", "$1 audio-sink=fakesink video-sink=fakesink "},
      {"gst-play-1.0 ", "gst-play-1.0 --no-interactive --videosink=fakesink "},
  };
  for (const auto& [device, stand_in] : stand_ins)
    line = std::regex_replace(line, std::regex(device), stand_in);
  return line;
}

/// The files that the launch lines speak of.
void make_examples(const TemporaryFolder& folder) {
  const std::vector<std::string> picture{"-f",       "lavfi",  "-i", "testsrc=d=0.5:s=64x64",
                                         "-pix_fmt", "yuv420p"};
  write_media(folder / "song.ogg", noise(2, kRate / 2), "stereo");
  write_media(folder / "film-5.1.flac", noise(6, kRate / 2), "5.1");
  write_media(folder / "talk.wav", {voice(kRate / 2)}, "mono");
  write_media(folder / "field.wav", noise(16, kRate / 2), "");
  write_media(folder / "field.amb", noise(4, kRate / 2), "", {"-f", "wav"});
  write_file(folder / "studio.wav", wave_bytes(room_responses(14, 0.3)));
  std::vector<std::string> movie = picture;
  movie.insert(movie.end(), {"-c:a", "pcm_s16le"});
  write_media(folder / "360.mov", noise(4, kRate / 2), "", movie);
  write_media(folder / "film.mkv", noise(2, kRate / 2), "stereo", picture);
  write_file(folder / "ParametricEQ.txt", "Filter 1: ON PK Fc 3000 Hz Gain -3.0 dB Q 2.00\n");
}

TEST(Docs, EveryLaunchLineRuns) {
  const TemporaryFolder examples;
  make_examples(examples);
  const std::vector<std::string> lines = launch_lines();
  EXPECT_GT(lines.size(), 5U);
  for (const std::string& line : lines) {
    const TemporaryFolder folder;
    fs::copy(examples.path(), folder.path());
    const Outcome outcome =
        run_program({"timeout", "60", "sh", "-c", without_devices(line)}, folder.path());
    EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome.err;
    EXPECT_THAT(outcome.err, Not(testing::ContainsRegex("ERROR|CRITICAL|WARNING"))) << line;
  }
}

/// What may follow the # in a link to that page.
std::set<std::string> anchors_of(const fs::path& page) {
  std::set<std::string> anchors;
  std::istringstream text(read_file(page));
  for (std::string line; std::getline(text, line);) {
    if (!line.starts_with("##")) continue;
    std::string anchor;
    for (const char c : line.substr(line.find(' ') + 1)) {
      if (c == ' ' || c == '-') anchor += '-';
      if (g_ascii_isalnum(c)) anchor += g_ascii_tolower(c);
    }
    anchors.insert(anchor);
  }
  return anchors;
}

TEST(Docs, EveryLinkLeadsSomewhere) {
  const std::regex link(R"(\]\(([^):#]*)(?:#([^)]*))?\))");
  for (const fs::path& page : manual_pages()) {
    const std::string text = read_file(page);
    for (std::sregex_iterator each(text.begin(), text.end(), link), end; each != end; ++each) {
      SCOPED_TRACE(page.filename().string() + ": " + each->str());
      const fs::path target = each->length(1) == 0 ? page : page.parent_path() / each->str(1);
      if (!fs::exists(target)) {
        ADD_FAILURE() << "there is no such file";
      } else if (each->length(2) > 0) {
        EXPECT_THAT(anchors_of(target), testing::Contains(each->str(2)));
      }
    }
  }
}

}  // namespace
}  // namespace soundstage::test
