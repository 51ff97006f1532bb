#pragma once

#include <cstdint>

#include "cli/media/av.h"

// The frames of the codecs that can be streamed without a container.

namespace soundstage::cli {

/// Whether the packet is shorter than its header says. The decoders of MPEG audio, AC-3 and DTS
/// make something of half a frame.
bool is_partial_frame(AVCodecID codec, const AVPacket& packet);

/// Takes out the tags that lie between the frames of MP3 files that have been joined.
class TagSkipper {
 public:
  /// For each packet in turn. Returns whether any of it is left.
  bool keeps(AVPacket& packet);

 private:
  std::uint64_t tag_bytes_left_ = 0;
  bool after_tag_ = false;
};

}  // namespace soundstage::cli
