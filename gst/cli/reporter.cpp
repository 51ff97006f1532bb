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

/// A name may hold a line break.
void print_line(const char* prefix, std::string text) {
  std::replace(text.begin(), text.end(), '\n', ' ');
  std::fprintf(stderr, "soundstage: %s%s\n", prefix, text.c_str());
}

Json json_of(const Summary& track) {
  return {{"source", track.source},
          {"codec", track.codec},
          {"layout", track.layout},
          {"channels", track.channels},
          {"rate", track.rate},
          {"frames", track.frames},
          {"limited_frames", track.limited_frames},
          {"loudness", track.loudness_lufs.value_or(NAN)},
          {"dialogue_loudness", track.dialogue_lufs.value_or(NAN)},
          {"true_peak", track.true_peak_db.value_or(NAN)},
          {"gain", track.gain_db},
          {"ceiling", track.ceiling_db.value_or(NAN)}};
}

double seconds_of(const Summary& track) {
  return static_cast<double>(track.frames) / track.rate;
}

std::string text_of(const Summary& track) {
  const std::string loudness = track.dialogue_lufs
                                   ? "dialogue " + tenths(*track.dialogue_lufs) + " LUFS, "
                               : track.loudness_lufs ? tenths(*track.loudness_lufs) + " LUFS, "
                                                     : "";
  return track.layout + ", " + clock_text(seconds_of(track)) + ", " + loudness + "peak " +
         tenths(20 * std::log10(track.peak)) + " dBFS, limited for " +
         tenths(static_cast<double>(track.limited_frames) / track.rate) + " s";
}

}  // namespace

std::string clock_text(double seconds) {
  const long whole = std::lround(seconds);
  return gst::take_string(
      whole >= 3600 ? g_strdup_printf("%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60)
                    : g_strdup_printf("%ld:%02ld", whole / 60, whole % 60));
}

std::string tenths(double value) {
  return gst::take_string(g_strdup_printf("%.1f", std::round(10 * value) / 10 + 0.0));
}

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
                  std::string(json_ ? "cannot write the JSON: " : "cannot write the results: ") +
                      g_strerror(write_error_));
}

void Reporter::done(const std::vector<Summary>& tracks) {
  clear_bar();
  const Summary& first = tracks[0];
  const double speed = seconds_of(std::ranges::max(tracks, {}, seconds_of)) / elapsed_seconds();
  if (json_) {
    Json all = Json::array();
    for (const Summary& track : tracks) all.push_back(json_of(track));
    print(line_of({{"event", "done"},
                   {"output", output_},
                   {"layout", first.layout},
                   {"channels", first.channels},
                   {"rate", first.rate},
                   {"frames", first.frames},
                   {"peak", first.peak},
                   {"peak_db", 20 * std::log10(first.peak)},
                   {"limited_frames", first.limited_frames},
                   {"speed", speed},
                   {"loudness", all[0]["loudness"]},
                   {"tracks", all}}));
  } else if (!quiet_) {
    const bool several = tracks.size() > 1;
    const std::string made = several ? std::to_string(tracks.size()) + " tracks" : text_of(first);
    std::fprintf(results_, "%s: %s, %.*f times real time\n", output_.c_str(), made.c_str(),
                 speed < 10 ? 1 : 0, speed);
    for (std::size_t i = 0; several && i < tracks.size(); ++i) {
      std::fprintf(results_, "  %s from track %s: %s\n", tracks[i].codec.c_str(),
                   tracks[i].source.c_str(), text_of(tracks[i]).c_str());
    }
  }
  check();
}

void Reporter::tell(const std::string& lines) {
  clear_bar();
  print(lines);
  check();
}

void Reporter::fail(const std::string& text, int code, const std::string& input) {
  if (exit_code_ == 0) exit_code_ = code;
  clear_bar();
  print_line("", text);
  if (!json_) return;
  Json event{{"event", "error"}, {"message", text}, {"code", code}};
  if (!input.empty()) event["input"] = input;
  print(line_of(event));
}

}  // namespace soundstage::cli
