#include "cli/media/input/framing.h"

#include <algorithm>

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

constexpr int kFirstPage = 2;
constexpr int kLastPage = 4;
constexpr auto kPageMagic = "OggS\0"sv;

bool ends_inside_transport_packet(std::string_view tail) {
  // Blu-ray puts four bytes ahead of each packet, and DVB may put 16 after it.
  for (const auto& [length, from_end] :
       {std::pair<std::size_t, std::size_t>{188, 188}, {192, 188}, {204, 204}}) {
    bool whole = true;
    for (std::size_t back = from_end; back <= std::min(tail.size(), 4 * length); back += length)
      whole = whole && tail[tail.size() - back] == 0x47;
    if (whole) return false;
  }
  return true;
}

bool ends_inside_pack(std::string_view tail) {
  std::size_t at = tail.rfind("\0\0\1\xba"sv);
  if (at == std::string_view::npos) return false;
  const bool mpeg2 = number_in(tail, at + 4, 1) >> 6 == 1;
  at += mpeg2 ? 14 + (number_in(tail, at + 13, 1) & 7) : 12;
  while (number_in(tail, at, 3) == 1 && number_in(tail, at + 3, 1) > 0xba)
    at += 6 + number_in(tail, at + 4, 2);
  return at > tail.size();
}

}  // namespace

Framing::Framing(Source& source) : source_(source) {
  const std::string magic = source.bytes(0, 12);
  if (magic.size() < 12) return;
  if (magic.starts_with(kPageMagic)) step_ = &Framing::step_ogg;
  if (magic.starts_with("\x1a\x45\xdf\xa3")) step_ = &Framing::step_matroska;
  if (magic.ends_with("AVI ")) step_ = &Framing::step_avi;
  for (const char* type : {"ftyp", "moov", "mdat", "wide"}) {
    if (magic.compare(4, 4, type) == 0) step_ = &Framing::step_mp4;
  }
  last_page_flags_ = kFirstPage;
  if (source.is_seekable()) follow_to(UINT64_MAX);
}

void Framing::follow_to(std::uint64_t offset) {
  while (applies() && !stopped_ && next_ < offset) stopped_ = !(this->*step_)();
}

std::optional<std::uint64_t> Framing::link_after(std::uint64_t start) const {
  const auto link = std::upper_bound(links_.begin(), links_.end(), start);
  return link != links_.end() ? std::optional(*link) : std::nullopt;
}

bool Framing::is_cut_short() const {
  if (stated_end_ > source_.size().value_or(UINT64_MAX)) return true;
  return step_ == &Framing::step_ogg && stopped_ && (last_page_flags_ & kLastPage) == 0;
}

bool Framing::step_mp4() {
  const std::string head = source_.bytes(next_, 16);
  std::uint64_t length = number_in(head, 0, 4);
  if (length == 1) length = number_in(head, 8, 8);
  if (head.size() < 8 || length < 8 || length > INT64_MAX - next_) return false;
  next_ += length;
  // Phones leave trailers of their own, which read as boxes of any length. A fragment's data
  // follows it.
  const std::string type = head.substr(4, 4);
  if (type == "mdat" || type == "moov") stated_end_ = next_;
  if (type == "moof") stated_end_ = next_ + 8;
  return true;
}

/// An ID and a length, each with as many more bytes as it has leading zero bits. An element of
/// unknown length, as a live segment is, is entered.
bool Framing::step_matroska() {
  constexpr std::uint64_t kSegment = 0x18538067;
  const std::string head = source_.bytes(next_, 12);
  const auto width_at = [&](std::size_t at) -> std::size_t {
    return at < head.size() ? std::countl_zero(static_cast<std::uint8_t>(head[at])) + 1 : 1;
  };
  const std::size_t id_width = width_at(0);
  const std::size_t width = width_at(id_width);
  if (head.empty() || id_width > 4 || width > 8) return false;
  const std::uint64_t unknown = (std::uint64_t{1} << 7 * width) - 1;
  const std::uint64_t length = number_in(head, id_width, width) & unknown;
  stated_end_ = next_ += id_width + width + (length == unknown ? 0 : length);
  return length == unknown || number_in(head, 0, id_width) != kSegment;
}

/// Past 1 GiB, one RIFF chunk follows another. A pipe leaves the lengths of lists unstated.
bool Framing::step_avi() {
  const std::string head = source_.bytes(next_, 8);
  const std::uint64_t length = number_in(head, 4, 4, std::endian::little);
  const bool list = head.starts_with("RIFF") || head.starts_with("LIST");
  if (head.size() < 8 || (!in_open_list_ && !head.starts_with("RIFF"))) return false;
  if (list && (length == 0 || length == UINT32_MAX)) {
    in_open_list_ = true;
    next_ += 12;
    return true;
  }
  stated_end_ = next_ + 8 + length;
  next_ = stated_end_ + length % 2;
  return true;
}

bool Framing::step_ogg() {
  constexpr std::size_t kHead = 27;
  const std::string head = source_.bytes(next_, kHead + 255);
  if (!head.starts_with(kPageMagic)) return find_ogg_page();
  const auto flags = static_cast<int>(number_in(head, 5, 1));
  if ((flags & kFirstPage) != 0 && (last_page_flags_ & kFirstPage) == 0) links_.push_back(next_);
  last_page_ = next_;
  last_page_flags_ = flags;
  const std::size_t segments = number_in(head, kHead - 1, 1);
  next_ += kHead + segments;
  for (std::size_t i = 0; i < segments; ++i) next_ += number_in(head, kHead + i, 1);
  stated_end_ = next_;
  return true;
}

/// After damage. The last page may have been cut off by the next link, so it is searched too.
bool Framing::find_ogg_page() {
  constexpr std::size_t kStride = 1 << 16;
  for (std::uint64_t at = last_page_ + 1;; at += kStride) {
    const std::string bytes = source_.bytes(at, kStride + kPageMagic.size());
    const std::size_t found = bytes.find(kPageMagic);
    next_ = at + found;
    if (found != std::string::npos) return true;
    if (bytes.size() <= kStride) return false;
  }
}

bool ends_inside_packet(Source& source, std::string_view format) {
  const std::uint64_t size = source.size().value_or(0);
  const std::size_t count = std::min<std::uint64_t>(size, 1 << 16);
  const std::string tail = source.bytes(size - count, count);
  if (format == "mpegts") return ends_inside_transport_packet(tail);
  if (format == "mpeg") return ends_inside_pack(tail);
  if (format != "flv" || count < 4) return false;
  // Each tag is followed by its length.
  constexpr std::uint64_t kTagHead = 11;
  const std::uint64_t length = number_in(tail, count - 4, 4);
  if (length < kTagHead || length + 4 > size) return true;
  const bool within_reach = source.is_seekable() || length + 4 <= count;
  return within_reach && source.number(size - 4 - length + 1, 3) != length - kTagHead;
}

}  // namespace soundstage::cli
