#pragma once

#include "cli/media/input/block.h"
#include "cli/media/input/media.h"

namespace soundstage::cli {

bool is_pcm(AVCodecID codec);

/// Says what a track's channels are, by the options, the container and the codec in that order, and
/// turns its decoded frames into floats in the order of their Layout.
class ChannelRoute {
 public:
  ChannelRoute(const AVFormatContext& container, const AVStream& stream, const Header& header,
               const InputOptions& options, Warn warn);

  /// Those frames of it.
  Block convert(const AVFrame& frame, std::int64_t first, std::int64_t frames);
  /// As the file has them.
  std::size_t channels() const { return planned_for_->nb_channels; }

 private:
  struct Uninit {
    void operator()(AVChannelLayout* layout) const;
  };

  void plan(const AVChannelLayout& decoded);
  void plan_field(Content field, std::size_t channels);

  const InputOptions& options_;
  Warn warn_;
  StatedChannels stated_;

  std::unique_ptr<AVChannelLayout, Uninit> planned_for_;
  std::shared_ptr<const Layout> layout_;
  std::vector<std::size_t> picks_;
  bool adapts_ = false;
};

}  // namespace soundstage::cli
