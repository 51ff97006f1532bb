#pragma once

#include "cli/media/input/block.h"
#include "cli/media/input/frames.h"
#include "cli/media/input/media.h"

namespace soundstage::cli {

/// Says what a track's channels are, by the options, the container and the codec in that order, and
/// turns its decoded frames into floats in the order of their Layout.
class ChannelRoute {
 public:
  ChannelRoute(const AVFormatContext& container, const AVStream& stream, const Header& header,
               const InputOptions& options, Warn warn);

  /// Those frames of it.
  Block convert(const AVFrame& frame, std::int64_t first, std::int64_t frames);
  /// As many as the options pick, or else as the file has.
  std::size_t channels() const {
    return options_.channels.empty() ? planned_for_->nb_channels : options_.channels.size();
  }

 private:
  struct Uninit {
    void operator()(AVChannelLayout* layout) const;
  };

  void plan(const AVChannelLayout& decoded);
  void plan_picked(const StatedChannels& stated);
  void plan_programme(const StatedChannels& stated);
  void plan_field(const StatedChannels& stated, Picks picks);
  /// `map` is of those channels alone.
  void plan_feeds(ChannelMap map, const Picks& channels);
  Picks channels_of_field(const StatedChannels& stated) const;

  const InputOptions& options_;
  Warn warn_;
  StatedChannels stated_;

  std::unique_ptr<AVChannelLayout, Uninit> planned_for_;
  std::shared_ptr<const Layout> layout_;
  Picks picks_;
  bool matrixed_ = false;
  std::vector<std::vector<float>> adaptor_;  ///< Applied to the picked channels, if not empty.
};

}  // namespace soundstage::cli
