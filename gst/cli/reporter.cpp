#include "cli/reporter.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kBarWidth = 30;

/// In the order of Concern.
constexpr std::array kCodes{"damaged", "guessed", "lost", "timing", "level", "settings"};

std::string line_of(const Json& event) {
  return event.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string clock_text(double seconds) {
  const long whole = std::lround(seconds);
  return gst::take_string(
      whole >= 3600 ? g_strdup_printf("%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60)
                    : g_strdup_printf("%ld:%02ld", whole / 60, whole % 60));
}

/// A name may hold a line break.
void print_line(const char* prefix, std::string text) {
  std::replace(text.begin(), text.end(), '\n', ' ');
  std::fprintf(stderr, "soundstage: %s%s\n", prefix, text.c_str());
}

}  // namespace

Reporter::Reporter(const Arguments& arguments)
    : output_(arguments.output.path),
      results_(output_ == "-" ? stderr : stdout),
      json_(arguments.json),
      quiet_(arguments.quiet),
      strict_(arguments.strict),
      terminal_(isatty(STDERR_FILENO) != 0) {}

double Reporter::elapsed_seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Reporter::clear_bar() {
  if (bar_shown_) std::fputs("\r\033[K", stderr);
  bar_shown_ = false;
}

void Reporter::print(const std::string& line) {
  if (std::fprintf(results_, "%s\n", line.c_str()) < 0 || std::fflush(results_) != 0)
    write_error_ = errno;
}

void Reporter::start_pass() {
  ++pass_;
  pass_start_seconds_ = elapsed_seconds();
}

void Reporter::progress(double seconds, std::optional<double> total_seconds) {
  const std::lock_guard lock(mutex_);
  const double elapsed = elapsed_seconds();
  if (quiet_ || elapsed - last_shown_seconds_ < (json_ ? 0.5 : 0.1)) return;
  last_shown_seconds_ = elapsed;
  const double share = total_seconds > 0 ? std::min(1.0, seconds / *total_seconds) : NAN;
  const double left = share > 0 ? (elapsed - pass_start_seconds_) * (1 - share) / share : NAN;
  if (json_)
    return print(line_of({{"event", "progress"},
                          {"seconds", seconds},
                          {"fraction", share},
                          {"seconds_left", left},
                          {"pass", pass_}}));
  if (!terminal_) return;
  bar_shown_ = true;
  if (std::isnan(share)) {
    std::fprintf(stderr, "\r\033[K%s done", clock_text(seconds).c_str());
    return;
  }
  std::fprintf(stderr, "\r\033[K[%-*s] %3.0f%%  %s left", kBarWidth,
               std::string(std::lround(share * kBarWidth), '#').c_str(), 100 * share,
               std::isnan(left) ? "-:--" : clock_text(left).c_str());
}

void Reporter::warn(const Warning& warning) {
  const std::lock_guard lock(mutex_);
  if (strict_ && warning.concern <= Concern::kLoss) {
    if (forbidden_.empty()) forbidden_ = warning.text;
    return;
  }
  if (!warned_.insert(warning.text).second) return;
  clear_bar();
  print_line("warning: ", warning.text);
  if (!json_) return;
  Json event{{"event", "warning"},
             {"code", kCodes.at(static_cast<std::size_t>(warning.concern))},
             {"message", warning.text}};
  if (warning.seconds) event["seconds"] = *warning.seconds;
  print(line_of(event));
}

void Reporter::check() {
  const std::lock_guard lock(mutex_);
  if (!forbidden_.empty()) throw Failure(Exit::kBadInput, "--strict: " + forbidden_);
  if (write_error_ != 0)
    throw Failure(Exit::kFailedWrite,
                  std::string("cannot write the JSON: ") + g_strerror(write_error_));
}

void Reporter::done(const Summary& summary) {
  clear_bar();
  const double seconds = static_cast<double>(summary.frames) / summary.rate;
  const double peak_db = 20 * std::log10(summary.peak);
  const double speed = seconds / elapsed_seconds();
  if (json_) {
    const Json track{{"loudness", summary.loudness_lufs.value_or(NAN)},
                     {"true_peak", summary.true_peak_db.value_or(NAN)},
                     {"gain", summary.gain_db.value_or(NAN)}};
    print(line_of({{"event", "done"},
                   {"output", output_},
                   {"layout", summary.layout},
                   {"channels", summary.channels},
                   {"rate", summary.rate},
                   {"frames", summary.frames},
                   {"peak", summary.peak},
                   {"peak_db", peak_db},
                   {"limited_frames", summary.limited_frames},
                   {"speed", speed},
                   {"loudness", track["loudness"]},
                   {"tracks", Json::array({track})}}));
  } else if (!quiet_) {
    const std::string loudness =
        summary.loudness_lufs
            ? gst::take_string(g_strdup_printf("%.1f LUFS, ", *summary.loudness_lufs))
            : "";
    std::fprintf(
        results_, "%s: %s, %s, %speak %.1f dBFS, limited for %.1f s, %.0f times real time\n",
        output_.c_str(), summary.layout.c_str(), clock_text(seconds).c_str(), loudness.c_str(),
        peak_db, static_cast<double>(summary.limited_frames) / summary.rate, speed);
  }
  check();
}

void Reporter::fail(const std::string& text, int code) {
  clear_bar();
  print_line("", text);
  if (json_) print(line_of({{"event", "error"}, {"message", text}, {"code", code}}));
}

}  // namespace soundstage::cli
