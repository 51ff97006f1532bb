#include "cli/media/input/media.h"

#include <algorithm>

namespace soundstage::cli {

Media::Media(const InputOptions& options)
    : source_(options.path), header_(Header::of(source_)), framing_(source_) {
  check_size();
}

std::size_t Media::read(std::uint64_t link, std::uint64_t at, std::span<char> into) {
  at += link;
  std::size_t count = source_.read(at, into);
  framing_.follow_to(at + count);
  const std::uint64_t end = framing_.link_after(link).value_or(header_.end);
  count = std::min<std::uint64_t>(count, end - std::min(end, at));
  for (const auto& [start, bytes] : header_.patches) {
    for (std::uint64_t i = std::max(start, at); i < std::min(start + bytes.size(), at + count); ++i)
      into[i - at] = bytes[i - start];
  }
  return count;
}

std::optional<std::uint64_t> Media::size(std::uint64_t link) const {
  if (!source_.is_seekable()) return std::nullopt;
  const std::uint64_t end = framing_.link_after(link).value_or(header_.end);
  return std::min(end, source_.size().value_or(0)) - link;
}

void Media::spool() {
  source_.spool();
  check_end();
}

void Media::check_end() {
  framing_.follow_to(UINT64_MAX);
  source_.bytes(INT64_MAX, 1);
  check_size();
}

void Media::check_size() const {
  if (framing_.is_cut_short() ||
      header_.stated_size.value_or(0) > source_.size().value_or(UINT64_MAX))
    source_.fail("it is truncated");
}

}  // namespace soundstage::cli
