#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace soundstage::gst::presets {

/// Why a preset or its file cannot be used, in words for the user.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// In quotation marks, and cut short if it is long.
inline std::string in_quotes(std::string_view word) {
  constexpr std::size_t kLongest = 60;
  std::string quoted = "\"";
  return quoted.append(word.substr(0, kLongest)).append(word.size() > kLongest ? "...\"" : "\"");
}

/// "a, b, c"
template <class Names>
std::string listed(const Names& names) {
  std::string list;
  for (const auto& name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

}  // namespace soundstage::gst::presets
