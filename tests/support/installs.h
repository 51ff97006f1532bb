#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <string>
#include <vector>

#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {

inline constexpr std::size_t kCentreOf51 = 2;

/// The top of the build that is under test.
inline std::filesystem::path build_folder() {
  const char* folder = g_getenv("SOUNDSTAGE_BUILD_DIR");
  return folder != nullptr ? folder : "build";
}

/// Runs a line of shell in `folder`, with `words` as $1 and on. It must succeed; returns its
/// output.
inline std::string shell(const TemporaryFolder& folder, const std::string& line,
                         const std::vector<std::string>& words = {}) {
  std::vector<std::string> command{"sh", "-ec", line, "sh"};
  command.insert(command.end(), words.begin(), words.end());
  const Outcome outcome = run_program(command, folder.path());
  EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome.out << outcome.err;
  return outcome.out;
}

/// Stereo with one source, in the middle.
inline Audio centred_noise(std::size_t frames = kRate / 2) {
  return pan(noise(1, frames)[0], 45);
}

/// Expects 5.1 that has all of centred_noise() in its centre, and in time.
inline void expect_upmixed(const Audio& audio) {
  ASSERT_EQ(audio.size(), 6U);
  ASSERT_EQ(length(audio), length(centred_noise()));
  EXPECT_LT(leak_db(audio, {kCentreOf51}), -15);
  EXPECT_GT(sdr_db(audio[kCentreOf51], centred_noise()[0]), 15);
}

/// Expects a build of the example upmix_raw.cpp, which `line` starts, to do its job.
inline void expect_raw_upmix(const TemporaryFolder& folder, const std::string& line) {
  write_file(folder / "in.f32", to_bytes(centred_noise()));
  shell(folder, line + " 5.1 <in.f32 >out.f32");
  expect_upmixed(from_bytes(read_file(folder / "out.f32"), 6));
}

}  // namespace soundstage::test
