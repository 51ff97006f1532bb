#include "cli/option_values.h"

#include <glib.h>
#include <soundstage/processor.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "cli/failure.h"
#include "cli/names.h"
#include "design/text.h"

namespace soundstage::cli {
namespace {

[[noreturn]] void fail_value(const std::string& option, const std::string& typed,
                             const std::string& wanted) {
  throw Failure(Exit::kBadUsage, option + " is " + in_quotes(typed) + ", but must be " + wanted);
}

}  // namespace

double seconds_in(const std::string& option, const std::string& typed) {
  const std::vector<std::string> fields = text::split(typed, ':');
  double seconds = 0;
  for (const std::string& field : fields) {
    const std::optional<double> number = text::to_number(field);
    if (!number || *number < 0 || *number > 1e9 || fields.size() > 3)
      fail_value(option, typed, "seconds or [hours:]minutes:seconds");
    seconds = 60 * seconds + *number;
  }
  return seconds;
}

int bitrate_in(const std::string& typed) {
  std::string digits = text::lower_case(typed);
  const double unit = digits.ends_with('k') ? 1e3 : digits.ends_with('m') ? 1e6 : 1;
  if (unit > 1) digits.pop_back();
  const double rate = unit * text::to_number(digits).value_or(0);
  if (!(rate >= 1e3 && rate <= 1e8))
    fail_value("--bitrate", typed, "bits a second from 1k to 100M, such as 640k");
  return static_cast<int>(std::lround(rate));
}

int bits_in(const std::string& typed) {
  if (typed != "16" && typed != "24" && typed != "32") fail_value("--bits", typed, "16, 24 or 32");
  return std::stoi(typed);
}

double loudness_in(const std::string& option, const std::string& typed) {
  const double lufs = text::to_number(typed).value_or(0);
  if (!(lufs >= -60 && lufs <= -5)) fail_value(option, typed, "LUFS from -60 to -5");
  return lufs;
}

int rate_in(const std::string& typed) {
  std::string digits = text::lower_case(typed);
  const double unit = digits.ends_with('k') ? 1e3 : 1;
  if (unit > 1) digits.pop_back();
  const double hertz = unit * text::to_number(digits).value_or(0);
  if (!(hertz >= kMinRate && hertz <= kMaxRate) || std::abs(hertz - std::round(hertz)) > 1e-6)
    fail_value("--rate", typed, "whole hertz from 8000 to 384000, such as 48000 or 44.1k");
  return static_cast<int>(std::lround(hertz));
}

std::string title_in(const std::string& typed) {
  if (!g_utf8_validate(typed.c_str(), -1, nullptr))
    throw Failure(Exit::kBadUsage, "--title must be text in UTF-8");
  return typed;
}

double drc_in(const std::string& typed) {
  const double amount = text::to_number(typed).value_or(-1);
  if (!(amount >= 0 && amount <= 1)) fail_value("--drc", typed, "from 0 to 1");
  return amount;
}

int dialnorm_in(const std::string& typed) {
  const double db = text::to_number(typed).value_or(0);
  if (!(db >= -31 && db <= -1) || db != std::round(db))
    fail_value("--dialnorm", typed, "whole dB from -31 to -1");
  return static_cast<int>(db);
}

void take_drop(const std::string& typed, OutputOptions& output) {
  const std::map<std::string, bool*> kinds{{"video", &output.drop_video},
                                           {"audio", &output.drop_audio},
                                           {"subtitles", &output.drop_subtitles}};
  const std::vector<std::string> names = text::list_entries(text::lower_case(typed));
  const auto is_kind = [&](const std::string& name) { return kinds.contains(name); };
  if (names.empty() || !std::ranges::all_of(names, is_kind))
    fail_value("--drop", typed, "a list of video, audio and subtitles");
  for (const std::string& name : names) *kinds.at(name) = true;
}

std::string device_in(const std::string& typed) {
  if (typed.empty() || typed.find_first_of("[]\n") != typed.npos)
    fail_value("--device", typed, "a name that status shows, or headphones");
  return typed;
}

std::string extension_in(const std::string& typed) {
  return text::lower_case(typed.substr(typed.starts_with('.') ? 1 : 0));
}

std::vector<std::size_t> places_in(const std::string& option, const std::string& typed) {
  const auto fail = [&] {
    fail_value(option, typed, "numbers from 1 to 999, each once, such as 2 or 7,8 or 1-6");
  };
  const auto number_in = [&](const std::string& digits) {
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned(digits.c_str(), 10, 1, 999, &number, nullptr)) fail();
    return static_cast<std::size_t>(number);
  };
  if (typed.empty() || typed.ends_with(',')) fail();
  std::vector<std::size_t> places;
  for (const std::string& item : text::split(typed, ',')) {
    const std::size_t dash = item.find('-');
    const std::size_t first = number_in(item.substr(0, dash));
    const std::size_t last = dash == std::string::npos ? first : number_in(item.substr(dash + 1));
    if (last < first) fail();
    for (std::size_t place = first - 1; place < last; ++place) {
      if (std::ranges::count(places, place) > 0) fail();
      places.push_back(place);
    }
  }
  return places;
}

Layout layout_in(const std::string& typed) {
  // FFmpeg's name for it is the one that users have just read.
  const std::string name = typed == "5.1(side)" ? "5.1-side" : text::lower_case(typed);
  std::vector<std::string> names;
  for (const NamedLayout& each : kNamedLayouts) {
    // The first of each size is the usual one.
    if (name == names.emplace_back(each.name) || name == std::to_string(std::popcount(each.mask)))
      return Layout::from_mask(each.mask);
  }
  fail_unknown("layout", typed, names);
}

}  // namespace soundstage::cli
