#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "cli/arguments.h"

namespace soundstage::cli {

struct Summary {
  std::string layout;
  std::size_t channels;
  int rate;
  std::uint64_t frames;
  double peak;
  std::uint64_t limited_frames;
};

/// Tells what is going on: a bar on a terminal, or lines of JSON on the standard output. Warnings
/// and errors always go to the standard error as well.
class Reporter {
 public:
  explicit Reporter(const Arguments& arguments);
  Reporter(const Reporter&) = delete;
  Reporter& operator=(const Reporter&) = delete;
  ~Reporter() { clear_bar(); }

  void progress(double seconds, std::optional<double> total_seconds);
  /// Each text is shown once.
  void warn(const std::string& text);
  void done(const Summary& summary);
  void fail(const std::string& text, int code);

 private:
  double elapsed_seconds() const;
  void clear_bar();

  std::string output_;
  bool json_;
  bool quiet_;
  bool terminal_;
  bool bar_shown_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double last_shown_seconds_ = -1;
  std::set<std::string> warned_;
};

}  // namespace soundstage::cli
