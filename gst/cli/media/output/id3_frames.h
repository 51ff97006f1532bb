#pragma once

#include <string>

#include "cli/media/output/tags.h"

namespace soundstage::cli {

/// The ID3v2.4 frames of the tags that FFmpeg would write as TXXX, where players do not look. They
/// go into padding that its muxer is asked to leave.
class Id3Frames {
 public:
  static constexpr std::size_t kHeadBytes = 10;

  Id3Frames() = default;
  /// Takes those tags out of the container's, ahead of its header.
  explicit Id3Frames(AVFormatContext& container);

  const std::string& bytes() const { return bytes_; }
  /// Where they belong in the finished tag that starts with `head`.
  std::size_t place_in(std::string_view head) const;

 private:
  std::string bytes_;
};

}  // namespace soundstage::cli
