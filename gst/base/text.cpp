#include "base/text.h"

#include <gst/tag/tag.h>

#include "base/handles.h"

namespace soundstage::gst {
namespace {

std::string with_plain_line_ends(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\ufeff";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  std::string plain;
  char previous = 0;
  for (const char c : text) {
    if (c != '\n' || previous != '\r') plain += c == '\r' ? '\n' : c;
    previous = c;
  }
  return plain;
}

}  // namespace

std::optional<std::string> text_from(std::string bytes) {
  // GStreamer trims the end of a text and stops at a null character, both without a word. These two
  // bytes protect the end, and show that it was reached. In UTF-16 they are one character.
  bytes += "$$";
  const std::string text = take_string(
      gst_tag_freeform_string_to_utf8(bytes.data(), static_cast<gint>(bytes.size()), nullptr));
  for (const std::string_view end : {"$$", "\u2424"}) {
    if (text.ends_with(end)) return with_plain_line_ends({text.data(), text.size() - end.size()});
  }
  return std::nullopt;
}

std::string decoder_text_from(std::string bytes) {
  if (std::optional<std::string> text = text_from(bytes)) return std::move(*text);
  // Only ASCII has a meaning there, which other code pages share, and UTF-16 pads with zeros.
  std::erase(bytes, '\0');
  return bytes;
}

}  // namespace soundstage::gst
