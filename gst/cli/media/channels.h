#pragma once

#include <soundstage/layout.h>

#include <cstdint>
#include <vector>

#include "cli/media/av.h"

// FFmpeg names the same loudspeakers as GStreamer, in another order.

namespace soundstage::cli {

/// The same channels on both sides.
struct ChannelMap {
  Layout layout;
  std::uint64_t av_mask = 0;       ///< 0 if unpositioned.
  std::vector<std::size_t> place;  ///< FFmpeg's channel for each of the layout's.

  /// Unpositioned, and in the same order, unless every channel has a loudspeaker of its own.
  static ChannelMap of(const AVChannelLayout& channels);
  /// The same; so a mask that FFmpeg cannot name in full gives an `av_mask` of 0.
  static ChannelMap of(const Layout& layout);
};

}  // namespace soundstage::cli
