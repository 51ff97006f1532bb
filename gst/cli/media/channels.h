#pragma once

#include <soundstage/layout.h>

#include <cstdint>
#include <string_view>
#include <vector>

#include "cli/media/av.h"

// FFmpeg names the same loudspeakers as GStreamer, in another order.

namespace soundstage::cli {

/// The eighteen loudspeakers that WAVEFORMATEXTENSIBLE names, with the same bits as FFmpeg.
inline constexpr std::uint64_t kWaveSpeakers = 0x3ffff;

/// The loudspeaker of each channel, in a file's order; AV_CHAN_UNKNOWN where it has none.
using Speakers = std::vector<AVChannel>;

Speakers speakers_of(const AVChannelLayout& channels);
/// From FFmpeg's short names, with spaces between them. Those of its later versions are known too,
/// and LFE3. Any other word is an unknown loudspeaker.
Speakers speakers_named(std::string_view names);
/// The loudspeaker that stands about there. Degrees are to the left and upwards.
AVChannel speaker_at(double azimuth, double elevation);
/// Standards name a loudspeaker by its angle, and masks by its part in the layout. So a surround
/// pair (SDL and SDR) becomes the rear pair, or else the side pair, if the layout lacks that; and
/// likewise for the top surround pair, the wide pair and further LFEs.
Speakers with_usual_names(Speakers speakers);

/// The same channels on both sides.
struct ChannelMap {
  Layout layout;
  std::uint64_t av_mask = 0;       ///< 0 if unpositioned.
  std::vector<std::size_t> place;  ///< FFmpeg's channel for each of the layout's.

  /// Unpositioned, and in the same order, unless every channel has a loudspeaker of its own. One
  /// channel is mono, and two are stereo unless they are a centre and an LFE.
  static ChannelMap of(Speakers speakers);
  /// A layout with no mask keeps its order.
  static ChannelMap of(const Layout& layout);
};

}  // namespace soundstage::cli
