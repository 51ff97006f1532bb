#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// A stretch of the track on its way from the decoder.
struct Block {
  std::shared_ptr<const Layout> layout;
  int rate = 0;
  std::int64_t frames = 0;
  /// Interleaved; empty for silence, and for frames that were only counted.
  std::vector<float> samples;
  /// When the file says that it starts, in seconds.
  std::optional<double> time;
  PlaybackHints hints{};
  /// Silence in place of damaged audio. With a time, its length is only an estimate.
  bool lost = false;
};

}  // namespace soundstage::cli
