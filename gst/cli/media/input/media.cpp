#include "cli/media/input/media.h"

#include <algorithm>

namespace soundstage::cli {
namespace {

constexpr std::string_view kPageMagic("OggS\0", 5);

}  // namespace

Media::Media(const InputOptions& options) : source_(options.path), header_(Header::of(source_)) {
  if (source_.bytes(0, kPageMagic.size()) == kPageMagic) next_page_ = 0;
  if (source_.is_seekable()) follow_pages(UINT64_MAX);
}

std::size_t Media::read(std::uint64_t link, std::uint64_t at, std::span<char> into) {
  at += link;
  std::size_t count = source_.read(at, into);
  follow_pages(at + count);
  const std::uint64_t end = link_after(link).value_or(header_.end);
  count = std::min<std::uint64_t>(count, end - std::min(end, at));
  for (const auto& [start, bytes] : header_.patches) {
    for (std::uint64_t i = std::max(start, at); i < std::min(start + bytes.size(), at + count); ++i)
      into[i - at] = bytes[i - start];
  }
  return count;
}

std::optional<std::uint64_t> Media::size(std::uint64_t link) const {
  if (!source_.is_seekable()) return std::nullopt;
  return std::min(link_after(link).value_or(header_.end), source_.size().value_or(0)) - link;
}

std::optional<std::uint64_t> Media::link_after(std::uint64_t at) const {
  const auto link = std::ranges::upper_bound(links_, at);
  return link != links_.end() ? std::optional(*link) : std::nullopt;
}

bool Media::is_cut_short() {
  follow_pages(UINT64_MAX);
  source_.bytes(INT64_MAX, 1);
  return !closed_ || header_.stated_size > source_.size();
}

/// RFC 3533. FFmpeg plays a cut file without a word, and cannot change codec between links.
void Media::follow_pages(std::uint64_t to) {
  constexpr std::size_t kHead = 27;
  constexpr std::uint64_t kFirst = 2;
  constexpr std::uint64_t kLast = 4;
  while (next_page_ && *next_page_ < to) {
    const std::string head = source_.bytes(*next_page_, kHead + 255);
    if (!head.starts_with(kPageMagic)) {
      // The last page may have been cut off by the next link, so it is searched too.
      next_page_ = find_page(last_page_ + 1);
      continue;
    }
    last_page_ = *next_page_;
    const std::uint64_t flags = number_in(head, 5, 1);
    if ((flags & kFirst) != 0 && has_audio_) links_.push_back(last_page_);
    const auto granule = static_cast<std::int64_t>(number_in(head, 6, 8, std::endian::little));
    has_audio_ = (flags & kFirst) == 0 && (has_audio_ || granule > 0);
    closed_ = (flags & kLast) != 0;
    const std::size_t segments = number_in(head, kHead - 1, 1);
    *next_page_ += kHead + segments;
    for (std::size_t i = 0; i < segments; ++i) *next_page_ += number_in(head, kHead + i, 1);
    header_.stated_size = next_page_;
  }
}

std::optional<std::uint64_t> Media::find_page(std::uint64_t from) {
  constexpr std::size_t kStride = 1 << 16;
  for (;; from += kStride) {
    const std::string bytes = source_.bytes(from, kStride + kPageMagic.size());
    if (const std::size_t at = bytes.find(kPageMagic); at != std::string::npos) return from + at;
    if (bytes.size() <= kStride) return std::nullopt;
  }
}

}  // namespace soundstage::cli
