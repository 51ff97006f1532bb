#include "cli/media/output/id3_frames.h"

#include "cli/media/bytes.h"

namespace soundstage::cli {
namespace {

/// FFmpeg leaves no less.
constexpr std::size_t kLeastPadding = 10;

std::string frame(const char* id, const std::string& text) {
  constexpr char kUtf8 = 3;
  std::string bytes = id;
  for (const int shift : {21, 14, 7, 0})
    bytes += static_cast<char>((text.size() + 1) >> shift & 0x7f);
  return bytes + big_endian(0, 2) + kUtf8 + text;
}

/// Empty if the tag has no frame of its own.
std::string frame_of(const Tag& tag) {
  // Some players show only a comment that is marked as English.
  if (tag.is({"comment"})) return frame("COMM", std::string("eng") + '\0' + tag.value);
  if (tag.is({"lyrics", "UNSYNCEDLYRICS"}))
    return frame("USLT", std::string("XXX") + '\0' + tag.value);
  // FFmpeg reads USLT as lyrics-[description-]language.
  if (const std::size_t dash = tag.key.rfind('-');
      tag.is({"lyrics-*"}) && dash + 4 == tag.key.size()) {
    const std::size_t start = std::min(tag.key.find('-') + 1, dash);
    return frame("USLT",
                 tag.key.substr(dash + 1) + tag.key.substr(start, dash - start) + '\0' + tag.value);
  }
  for (const auto& [key, id] :
       {std::pair{"compilation", "TCMP"}, {"ISRC", "TSRC"}, {"BPM", "TBPM"}}) {
    if (tag.is({key})) return frame(id, tag.value);
  }
  return "";
}

}  // namespace

Id3Frames::Id3Frames(AVFormatContext& container) {
  for (const Tag& tag : Tags(container.metadata)) {
    const std::string own = frame_of(tag);
    if (!own.empty()) av_dict_set(&container.metadata, tag.key.c_str(), nullptr, 0);
    bytes_ += own;
  }
  container.metadata_header_padding = static_cast<int>(bytes_.size() + kLeastPadding);
}

std::size_t Id3Frames::place_in(std::string_view head) const {
  std::size_t size = 0;
  for (const char digit : head.substr(6, 4)) size = size << 7 | digit;
  return kHeadBytes + size - kLeastPadding - bytes_.size();
}

}  // namespace soundstage::cli
