#include "design/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace soundstage::text {
namespace {

/// With the no-break spaces and the byte-order mark that come along when text is pasted.
std::string with_plain_spaces(std::string_view list) {
  std::string plain(list);
  for (const std::string_view space : {"\t", "\r", "\n", "\u00a0", "\u202f", "\ufeff"}) {
    for (auto at = plain.find(space); at != std::string::npos; at = plain.find(space, at)) {
      std::fill_n(&plain[at], space.size(), ' ');
    }
  }
  return plain;
}

}  // namespace

std::optional<double> to_number(std::string_view word) {
  double sign = 1;
  for (const std::string_view prefix : {"+", "-", "\u2212", "\u2013"}) {
    if (!word.starts_with(prefix)) continue;
    word.remove_prefix(prefix.size());
    sign = prefix == "+" ? 1 : -1;
    break;
  }
  double value = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  if (error != std::errc() || stop != end || word[0] == '-' || !std::isfinite(value))
    return std::nullopt;
  return sign * value;
}

std::string lower_case(std::string_view word) {
  std::string lower(word);
  std::transform(lower.begin(), lower.end(), lower.begin(), [](char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  });
  return lower;
}

std::vector<std::string> split(std::string_view line, char separator) {
  std::vector<std::string> pieces(1);
  for (const char c : line) {
    if (c == separator) {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  return pieces;
}

std::vector<std::string> list_entries(std::string_view list) {
  std::vector<std::string> entries;
  const std::vector<std::string> parts = split(with_plain_spaces(list), ',');
  for (const std::string& part : parts) {
    const std::size_t before = entries.size();
    for (const std::string& word : split(part, ' ')) {
      if (word.empty()) continue;
      if (entries.size() > before && (word.front() == ':' || entries.back().back() == ':')) {
        entries.back() += word;
      } else {
        entries.push_back(word);
      }
    }
    if (entries.size() == before && &part != &parts.back()) entries.emplace_back();
  }
  return entries;
}

}  // namespace soundstage::text
