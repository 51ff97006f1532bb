#include <algorithm>
#include <numeric>
#include <utility>

#include "design/text.h"
#include "files/eq_text.h"
#include "files/file_text.h"

namespace soundstage {
namespace {

using Kind = EqFilter::Kind;

/// In the order of preference: the one surround pair of 5.1 answers to either name.
constexpr std::pair<std::string_view, Role> kChannelNames[] = {
    {"l", Role::kFrontLeft},  {"r", Role::kFrontRight}, {"c", Role::kFrontCenter},
    {"lfe", Role::kLfe},      {"sub", Role::kLfe},      {"rc", Role::kRearCenter},
    {"rl", Role::kRearLeft},  {"rl", Role::kSideLeft},  {"rr", Role::kRearRight},
    {"rr", Role::kSideRight}, {"sl", Role::kSideLeft},  {"sl", Role::kRearLeft},
    {"sr", Role::kSideRight}, {"sr", Role::kRearRight}};

constexpr std::pair<std::string_view, Kind> kKinds[] = {
    {"peak", Kind::kPeak},        {"low-shelf", Kind::kLowShelf}, {"high-shelf", Kind::kHighShelf},
    {"all-pass", Kind::kAllPass}, {"low-pass", Kind::kLowPass},   {"high-pass", Kind::kHighPass}};

class Entry {
 public:
  explicit Entry(const std::string& text)
      : text_(text), fields_(text::split(text::lower_case(text), ':')) {}

  void add_to(const Layout& layout, std::vector<ChannelEq>& eq) const {
    if (fields_.size() < 3) fail("an entry is channel:kind:hertz:q[:dB] or channel:gain:dB");
    const std::vector<std::size_t> channels = channels_called(fields_[0], layout);
    if (channels.empty()) {
      fail("the output is ", layout.name(), ", so the channel must be from 1 to ", layout.size(),
           ", or all");
    }
    if (fields_[1] == "gain") {
      if (fields_.size() != 3) fail("a trim is channel:gain:dB");
      for (const std::size_t c : channels) eq[c].gain_db += number(2, "the gain", kEqGainDb);
    } else {
      for (const std::size_t c : channels) eq[c].filters.push_back(filter());
    }
  }

 private:
  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    refuse("speaker-eq has ", config::in_quotes(text_), ", but ", parts...);
  }

  double number(std::size_t field, const char* what, Range range) const {
    const auto value = text::to_number(fields_[field]);
    if (value && *value == held_to(range, *value)) return *value;
    fail(what, " must be a number from ", range.min, " to ", range.max);
  }

  EqFilter filter() const {
    const auto* const known =
        std::ranges::find_if(kKinds, [&](const auto& each) { return each.first == fields_[1]; });
    if (known == std::end(kKinds))
      fail("the kinds are peak, low-shelf, high-shelf, all-pass, low-pass, high-pass and gain");
    EqFilter filter{known->second, 0, 0};
    if (fields_.size() != (filter.has_gain() ? 5 : 4))
      fail("that kind is written channel:", known->first, ":hertz:q",
           filter.has_gain() ? ":dB" : "");
    filter.hertz = number(2, "the frequency", kEqHertz);
    filter.q = number(3, "q", kEqQ);
    if (filter.has_gain()) filter.gain_db = number(4, "the gain", kEqGainDb);
    return filter;
  }

  std::string text_;
  std::vector<std::string> fields_;
};

}  // namespace

std::vector<std::size_t> channels_called(std::string_view name, const Layout& layout) {
  std::vector<std::size_t> all(layout.size());
  std::iota(all.begin(), all.end(), 0);
  if (name == "all") return all;
  for (const std::size_t c : all) {
    if (name == std::to_string(c + 1)) return {c};
  }
  for (const auto& [known, role] : kChannelNames) {
    if (const auto channel = layout.find(role); channel && name == known) return {*channel};
  }
  return {};
}

void read_eq_entries(std::string_view list, const Layout& layout, std::vector<ChannelEq>& eq) {
  for (const std::string& entry : text::list_entries(list)) Entry(entry).add_to(layout, eq);
}

}  // namespace soundstage
