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
  struct Close {
    void operator()(AVCodecParserContext* parser) const { av_parser_close(parser); }
  };

  int rate_;
  av::Owned<AVCodecContext> codec_;
  std::unique_ptr<AVCodecParserContext, Close> parser_;
};

}  // namespace soundstage::cli
