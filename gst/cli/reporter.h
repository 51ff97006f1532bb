#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "cli/arguments.h"
#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Of one track that has been made.
struct Summary {
  std::string source;  ///< As --track takes it.
  std::string codec;
  std::string layout;
  std::size_t channels;
  int rate;
  std::uint64_t frames;
  double peak;
  std::uint64_t limited_frames;
  // Of the audio as it is decoded from the file, where they have been measured:
  std::optional<double> loudness_lufs;
  std::optional<double> dialogue_lufs;
  std::optional<double> true_peak_db;
  double gain_db;                    ///< That has been added for its loudness.
  std::optional<double> ceiling_db;  ///< At which its limiter has held the true peaks.
};

/// Such as "2:05" or "1:02:05".
std::string clock_text(double seconds);
/// With one decimal.
std::string tenths(double value);

/// Tells what is going on: a bar on a terminal, or lines of JSON on the standard output, unless the
/// audio goes there. Warnings and errors always go to the standard error as well.
class Reporter {
 public:
  explicit Reporter(const Arguments& arguments);
  Reporter(const Reporter&) = delete;
  Reporter& operator=(const Reporter&) = delete;
  ~Reporter() { clear_bar(); }

  /// Progress starts again, for a further pass over the input.
  void start_pass();
  void progress(double seconds, std::optional<double> total_seconds);
  /// Each text is shown once. Any thread may call it.
  void warn(const Warning& warning);
  Warn warnings() {
    return [this](const Warning& warning) { warn(warning); };
  }
  /// Throws Failure if --strict forbids something that has been warned of, or if the results can
  /// no longer be written.
  void check();
  void done(const std::vector<Summary>& tracks);
  /// Prints lines of a result, as text or JSON. Throws Failure.
  void tell(const std::string& lines);
  /// `input` is the one that has failed, if there may be others.
  void fail(const std::string& text, int code, const std::string& input = "");
  /// That of the first failure, or else 0.
  int exit_code() const { return exit_code_; }

 private:
  double elapsed_seconds() const;
  void clear_bar();
  void print(const std::string& line);

  std::string output_;
  std::FILE* results_;
  bool json_;
  bool quiet_;
  bool strict_;
  bool terminal_;
  std::string forbidden_;
  int write_error_ = 0;
  int exit_code_ = 0;
  bool bar_shown_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double last_shown_seconds_ = -1;
  int pass_ = 0;
  double pass_start_seconds_ = 0;
  std::set<std::string> warned_;
  std::mutex mutex_;
};

}  // namespace soundstage::cli
