#pragma once

#include "cli/media/input/headers/header.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

/// The input as its demuxer is to see it: mended where its header is wrong, and the links of a
/// chained Ogg file one at a time.
class Media {
 public:
  explicit Media(const InputOptions& options);

  Source& source() { return source_; }
  const Header& header() const { return header_; }

  /// Of the link that begins at `link`, which `at` counts from. Returns 0 at its end.
  std::size_t read(std::uint64_t link, std::uint64_t at, std::span<char> into);
  std::optional<std::uint64_t> size(std::uint64_t link) const;
  /// Where the link after the one that holds that byte begins, as far as a pipe has been read.
  std::optional<std::uint64_t> link_after(std::uint64_t at) const;

  /// Whether it is shorter than its header or its last Ogg page says. It reads a pipe to its end.
  bool is_cut_short();

 private:
  void follow_pages(std::uint64_t to);
  std::optional<std::uint64_t> find_page(std::uint64_t from);

  Source source_;
  Header header_;
  // Of Ogg:
  std::optional<std::uint64_t> next_page_;
  std::uint64_t last_page_ = 0;
  bool has_audio_ = false;  ///< The link that has been reached.
  bool closed_ = true;      ///< The last page ends a stream.
  std::vector<std::uint64_t> links_;
};

}  // namespace soundstage::cli
