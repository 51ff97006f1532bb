#pragma once

#include "cli/media/input/framing.h"
#include "cli/media/input/headers/header.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

/// The input as its demuxer is to see it: mended where its header is wrong, and a link at a time.
class Media {
 public:
  /// Refuses a file that is truncated, as far as that shows before it is decoded.
  explicit Media(const InputOptions& options);

  Source& source() { return source_; }
  const Header& header() const { return header_; }
  const Framing& framing() const { return framing_; }

  /// Of the link that begins at `link`, which `at` counts from. Returns 0 at its end.
  std::size_t read(std::uint64_t link, std::uint64_t at, std::span<char> into);
  std::optional<std::uint64_t> size(std::uint64_t link) const;

  /// Makes a pipe as good as a file.
  void spool();
  /// Reads a pipe to its end, and refuses it if it is shorter than it says.
  void check_end();

 private:
  void check_size() const;

  Source source_;
  Header header_;
  Framing framing_;
};

}  // namespace soundstage::cli
