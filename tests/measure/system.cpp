#include "measure/system.h"

#include <gtest/gtest.h>

#include "measure/table.h"
#include "support/launch.h"

namespace soundstage::test {

std::string System::name() const {
  return is_ffmpeg ? "FFmpeg " + code(recipe.substr(0, recipe.find('='))) : code(recipe);
}

std::vector<std::string> System::command(const std::string& from, const Layout& input,
                                         const std::string& to, const Layout& output) const {
  if (is_ffmpeg) {
    return {"ffmpeg",
            "-v",
            "error",
            "-y",
            "-filter_threads",
            "1",
            "-f",
            "f32le",
            "-ar",
            std::to_string(kRate),
            "-ac",
            std::to_string(input.size()),
            "-i",
            "file:" + from,
            "-af",
            recipe,
            "-f",
            "f32le",
            "file:" + to};
  }
  // Each word is one token of the launch line, whatever it holds.
  std::vector<std::string> words{"gst-launch-1.0",
                                 "-q",
                                 "filesrc",
                                 "location=" + from,
                                 "blocksize=" + std::to_string(1024 * sizeof(float) * input.size()),
                                 "!",
                                 raw_caps(input),
                                 "!"};
  for (const std::string& word : gst::take_strings(g_strsplit(recipe.c_str(), " ", 0)))
    words.push_back(word);
  words.insert(words.end(), {"!", raw_caps(output), "!", "filesink", "location=" + to});
  return words;
}

Audio System::run(const Audio& in, const char* output) const {
  const Audio source = is_ffmpeg && in.size() == 1 ? pan(in[0], 45) : in;
  const Layout layout = Layout::named(output);
  const TemporaryFolder folder;
  write_file(folder / "in", to_bytes(source));
  const Outcome outcome = run_program(
      command(folder / "in", Layout::of_stream(source.size(), 0), folder / "out", layout));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  Audio out = from_bytes(read_file(folder / "out"), layout.size());
  for (Wave& wave : out) wave.resize(length(in));
  return out;
}

}  // namespace soundstage::test
