#pragma once

// Runs the soundstage command in a folder of its own, with FFmpeg as the independent writer of its
// inputs and reader of its outputs.

#include <gmock/gmock.h>

#include <algorithm>

#include "support/launch.h"

namespace soundstage::test {

using Words = std::vector<std::string>;

/// Splits a line as a shell would, but expands nothing.
inline Words words_of(const std::string& line) {
  gchar** words = nullptr;
  EXPECT_TRUE(g_shell_parse_argv(line.c_str(), nullptr, &words, nullptr)) << line;
  return gst::take_strings(words);
}

inline std::string line_of(const Words& words) {
  std::string line;
  for (const std::string& word : words) line.append(word).append(" ");
  return line;
}

class Command : public testing::Test {
 protected:
  /// `ahead` is a program that starts the command.
  Outcome run(Words words, const Words& ahead = {}) const {
    words.insert(words.begin(), {"timeout", "-k", "1", "120", "soundstage"});
    words.insert(words.begin(), ahead.begin(), ahead.end());
    return run_program(words, folder.path());
  }

  /// Expects it to succeed, and returns its warnings.
  std::string render(const std::string& line) const {
    const Outcome outcome = run(words_of("render --force " + line));
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
    return outcome.err;
  }

  /// Expects it to succeed, and returns its standard output.
  std::string ffmpeg(const std::string& line) const {
    const Outcome outcome =
        run_program(words_of("ffmpeg -nostdin -v error -y " + line), folder.path());
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
    return outcome.out;
  }

  /// One line with the cause, that code, and nothing left behind.
  void expect_failure(const Words& words, int code, const std::string& cause,
                      const Words& ahead = {}) const {
    const std::size_t before = files();
    const Outcome outcome = run(words, ahead);
    EXPECT_EQ(outcome.status, code) << outcome.err;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
    EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome.err;
    EXPECT_EQ(files(), before) << outcome.err;
  }

  std::size_t files() const {
    return std::distance(std::filesystem::directory_iterator(folder.path()), {});
  }

  TemporaryFolder folder;
};

}  // namespace soundstage::test
