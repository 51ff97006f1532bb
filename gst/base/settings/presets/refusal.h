#pragma once

#include <stdexcept>
#include <string>

#include "base/text.h"

namespace soundstage::gst::presets {

/// Why a preset or its file cannot be used, in words for the user.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// How much of a line or a value a message shows.
inline constexpr std::size_t kLongestQuote = 60;

/// "a, b, c"
template <class Names>
std::string listed(const Names& names) {
  std::string list;
  for (const auto& name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

}  // namespace soundstage::gst::presets
