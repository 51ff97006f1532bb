#pragma once

#include <optional>

#include "cli/media/av.h"

namespace soundstage::cli {

/// Tells from the headers of successive packets how many frames they hold.
class FrameCounter {
 public:
  explicit FrameCounter(const AVCodecParameters& codec);

  /// Nothing if it cannot tell, or the packet's rate is not the track's first.
  std::optional<int> count(const AVPacket& packet);

 private:
  int rate_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVCodecParserContext> parser_;
};

}  // namespace soundstage::cli
