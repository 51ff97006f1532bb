#include "files/file_text.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "files/plain_file.h"

namespace soundstage::config {
namespace {

constexpr char16_t kByteOrderMark = 0xfeff;

/// What word processors and web pages put in place of a space or a minus.
struct LookAlike {
  char16_t code;
  std::string_view utf8;
  char plain;
};
constexpr std::array<LookAlike, 5> kLookAlikes{{{kByteOrderMark, "\ufeff", ' '},
                                                {0x00a0, "\u00a0", ' '},
                                                {0x202f, "\u202f", ' '},
                                                {0x2212, "\u2212", '-'},
                                                {0x2013, "\u2013", '-'}}};

enum class Encoding { kBytes, kUtf16Little, kUtf16Big };

/// Both formats start with an ASCII character, so in UTF-16 one of the first two bytes is zero.
Encoding encoding_of(std::string_view bytes) {
  if (bytes.size() < 2) return Encoding::kBytes;
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) return Encoding::kUtf16Little;
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return Encoding::kUtf16Big;
  return Encoding::kBytes;
}

/// Removes the first character, or the first byte of one that has no meaning here.
char16_t take_code(std::string_view& bytes, Encoding encoding) {
  const auto take_byte = [&bytes] {
    const auto byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    return byte;
  };
  if (encoding != Encoding::kBytes && bytes.size() >= 2) {
    const unsigned first = take_byte();
    const unsigned second = take_byte();
    return encoding == Encoding::kUtf16Big ? first << 8 | second : second << 8 | first;
  }
  for (const LookAlike& each : kLookAlikes) {
    if (bytes.front() != each.utf8.front() || !bytes.starts_with(each.utf8)) continue;
    bytes.remove_prefix(each.utf8.size());
    return each.code;
  }
  return take_byte();
}

char to_ascii(char16_t code) {
  if (code == '\r' || code == '\n') return '\n';
  if (code < ' ') return ' ';
  if (code <= '~') return static_cast<char>(code);
  for (const LookAlike& each : kLookAlikes) {
    if (code == each.code) return each.plain;
  }
  return '?';
}

void require_small(std::uintmax_t bytes, const std::string& name) {
  if (bytes <= kMaxFileBytes) return;
  refuse(name, ": is larger than ", kMaxFileBytes >> 20, " MB, so it is not a decoder file");
}

}  // namespace

std::string load_bytes(const std::string& path) {
  const std::uintmax_t size = plain_file_size(path, "; name a decoder file in it");
  require_small(size, path);
  return read_bytes(path, size);
}

std::string plain_text(std::string_view bytes, const std::string& name) {
  require_small(bytes.size(), name);
  const Encoding encoding = encoding_of(bytes);
  std::string text;
  for (char16_t previous = 0; !bytes.empty();) {
    const char16_t code = take_code(bytes, encoding);
    if (code == 0) {
      const std::size_t line = 1 + std::count(text.begin(), text.end(), '\n');
      Where{name, line}.refuse("this is not text; save the decoder as UTF-8 or UTF-16");
    }
    if (code != '\n' || previous != '\r') text += to_ascii(code);
    previous = code;
  }
  return text;
}

std::string in_quotes(std::string_view word) {
  constexpr std::size_t kLongest = 40;
  std::string quoted = "\"";
  for (const unsigned char c : word.substr(0, kLongest)) quoted += to_ascii(c);
  return quoted + (word.size() > kLongest ? "...\"" : "\"");
}

double Where::within(Range range, std::string_view what, double value) const {
  if (value >= range.min && value <= range.max) return value;
  refuse(what, " is ", value, ", but must be from ", range.min, " to ", range.max);
}

int Where::whole_within(Range range, std::string_view what, double value) const {
  if (value != std::floor(value)) refuse(what, " is ", value, ", but must be a whole number");
  return static_cast<int>(within(range, what, value));
}

}  // namespace soundstage::config
