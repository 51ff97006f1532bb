#include "files/file_text.h"

#include <soundstage/text.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "files/plain_file.h"

namespace soundstage {
namespace {

std::atomic<TextDecoder> text_decoder = +[](std::string bytes) { return bytes; };

}  // namespace

void set_text_decoder(TextDecoder decoder) {
  text_decoder = decoder;
}

namespace config {
namespace {

/// Line ends, and what word processors and web pages put in place of a space or a minus.
constexpr std::pair<std::string_view, char> kSpellings[] = {
    {"\r\n", '\n'},  {"\r", '\n'},    {"\n", '\n'},    {"\ufeff", ' '},
    {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2212", '-'}, {"\u2013", '-'}};

/// Removes the first character, or the first byte of one that has no meaning here.
char take_ascii(std::string_view& text) {
  for (const auto& [spelling, plain] : kSpellings) {
    if (text.front() != spelling.front() || !text.starts_with(spelling)) continue;
    text.remove_prefix(spelling.size());
    return plain;
  }
  const unsigned char byte = text.front();
  text.remove_prefix(1);
  return byte > '~' ? '?' : std::max(' ', static_cast<char>(byte));
}

void require_small(std::uintmax_t bytes, const std::string& name, std::string_view kind) {
  if (bytes <= kMaxFileBytes) return;
  refuse(name, ": is larger than ", kMaxFileBytes >> 20, " MB, so it is not ", kind);
}

}  // namespace

std::string load_text(const std::string& path, const std::string& kind) {
  const std::uintmax_t size = plain_file_size(path, "; name " + kind + " in it");
  require_small(size, path, kind);
  return text_decoder.load()(read_bytes(path, size));
}

std::string plain_text(std::string_view utf8, const std::string& name) {
  require_small(utf8.size(), name, "a decoder file");
  std::string text;
  for (Where where{name}; !utf8.empty(); where.line += text.back() == '\n' ? 1 : 0) {
    if (utf8.front() == 0) where.refuse("this is UTF-16, or not text; save the file as UTF-8");
    text += take_ascii(utf8);
  }
  return text;
}

std::string in_quotes(std::string_view word) {
  constexpr std::size_t kLongest = 40;
  std::string quoted = "\"";
  while (!word.empty() && quoted.size() <= kLongest) quoted += take_ascii(word);
  return quoted + (word.empty() ? "\"" : "...\"");
}

double Where::within(Range range, std::string_view what, double value) const {
  if (value >= range.min && value <= range.max) return value;
  refuse(what, " is ", value, ", but must be from ", range.min, " to ", range.max);
}

int Where::whole_within(Range range, std::string_view what, double value) const {
  if (value != std::floor(value)) refuse(what, " is ", value, ", but must be a whole number");
  return static_cast<int>(within(range, what, value));
}

}  // namespace config
}  // namespace soundstage
