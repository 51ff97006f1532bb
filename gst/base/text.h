#pragma once

#include <optional>
#include <string>
#include <string_view>

// Text that users wrote: from the bytes of their files, and back into messages.

namespace soundstage::gst {

/// UTF-8 with "\n" between lines and no byte-order mark, from UTF-8, Windows-1252, or UTF-16 that
/// has its mark. Nothing for anything else.
std::optional<std::string> text_from(std::string bytes);
/// Why there was nothing.
inline constexpr const char* kNotText =
    "this is not text, or is UTF-16 with no byte-order mark; save the file as UTF-8";

/// The library's TextDecoder. It loses nothing that has a meaning in a decoder file.
std::string decoder_text_from(std::string bytes);

/// In quotation marks, and cut short after `longest` bytes.
inline std::string in_quotes(std::string_view word, std::size_t longest = std::string_view::npos) {
  std::string quoted = "\"";
  return quoted.append(word.substr(0, longest)).append(word.size() > longest ? "...\"" : "\"");
}

}  // namespace soundstage::gst
