#include "cli/analyse/report.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/failure.h"
#include "cli/names.h"
#include "cli/reporter.h"

namespace soundstage::cli {
namespace {

using Json = nlohmann::ordered_json;

/// A name or a tag may hold line breaks, and what steers a terminal.
std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return g_ascii_iscntrl(c); }, ' ');
  return text;
}

std::string times_of(const Remark& remark) {
  constexpr std::size_t kMostShown = 4;
  if (remark.throughout) return " (throughout)";
  std::string text;
  for (std::size_t i = 0; i < std::min(remark.times.size(), kMostShown); ++i) {
    const std::string start = clock_text(remark.times[i].start);
    const std::string end = clock_text(remark.times[i].end);
    text.append(i == 0 ? " (" : ", ").append(start).append(end == start ? "" : " to " + end);
  }
  if (remark.times.size() > kMostShown)
    text += " and " + std::to_string(remark.times.size() - kMostShown) + " more";
  return text.empty() ? text : text + ")";
}

std::string levels_of(const Results& results) {
  if (!std::isfinite(results.true_peak_db)) return "silent";
  std::string text;
  if (std::isfinite(results.lufs)) text += "loudness " + tenths(results.lufs) + " LUFS, ";
  if (std::isfinite(results.range_lu)) text += "range " + tenths(results.range_lu) + " LU, ";
  return text + "true peak " + tenths(results.true_peak_db) + " dBTP";
}

std::string dialogue_of(const Results& results) {
  if (!std::isfinite(results.dialogue_lufs)) return "no dialogue";
  const double over = results.dialogue_over_background_lu;
  return "dialogue " + tenths(results.dialogue_lufs) + " LUFS, " +
         std::to_string(std::lround(100 * results.dialogue_share)) + "% of the time, " +
         tenths(std::abs(over)) + (over < 0 ? " LU under" : " LU over") + " its background";
}

/// No figure here is good for more digits.
double rounded(double value) {
  return std::round(1000 * value) / 1000;
}

}  // namespace

std::string Report::text() const {
  std::string lines = printable(input);
  if (has_others) lines += ", track " + numbers;
  lines += ": " + results.layout.name() + ", " + codec + ", " + clock_text(results.seconds);
  if (!language.empty()) lines += ", " + printable(language);
  if (!title.empty()) lines += ", " + in_quotes(printable(title));
  lines += "\n  " + levels_of(results);
  if (std::isfinite(results.dialogue_share) && std::isfinite(results.lufs))
    lines += "\n  " + dialogue_of(results);
  for (const Remark& remark : remarks) {
    lines += "\n  ! " + remark.code + ": " + printable(remark.message) + times_of(remark);
    if (!remark.remedy.empty()) lines += "\n    render with: " + remark.remedy;
  }
  return remarks.empty() ? lines + "\n  nothing found" : lines;
}

std::string Report::json() const {
  const auto unless_empty = [](const std::string& text) {
    return text.empty() ? Json() : Json(text);
  };
  Json findings = Json::array();
  for (const Remark& remark : remarks) {
    Json times = Json::array();
    for (const auto& [start, end] : remark.times)
      times.push_back(Json::array({rounded(start), rounded(end)}));
    findings.push_back({{"code", remark.code},
                        {"message", remark.message},
                        {"times", times},
                        {"remedy", unless_empty(remark.remedy)}});
  }
  return Json{{"event", "track"},
              {"input", input},
              {"index", std::stoi(numbers)},
              {"track", numbers},
              {"language", unless_empty(language)},
              {"title", unless_empty(title)},
              {"codec", codec},
              {"layout", results.layout.name()},
              {"channels", results.layout.size()},
              {"rate", rate},
              {"seconds", rounded(results.seconds)},
              {"loudness", rounded(results.lufs)},
              {"range", rounded(results.range_lu)},
              {"true_peak", rounded(results.true_peak_db)},
              {"dialogue_loudness", rounded(results.dialogue_lufs)},
              {"dialogue_share", rounded(results.dialogue_share)},
              {"dialogue_over_background", rounded(results.dialogue_over_background_lu)},
              {"findings", findings}}
      .dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace soundstage::cli
