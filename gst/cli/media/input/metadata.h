#pragma once

#include "cli/media/audio_format.h"
#include "cli/media/av.h"

namespace soundstage::cli {

/// What a packet states beside its channels. FFmpeg's decoders do not tell the dialogue level, nor
/// a stated fold-down level from their own default.
struct Metadata {
  PlaybackHints hints;
  const char* objects = nullptr;  ///< The name of a kind that it holds, and that is not decoded.
  int complexity = 0;             ///< Of E-AC-3's objects.

  /// Only `early` packets are searched for a sync word, which a long track also holds by chance.
  static Metadata of(AVCodecID codec, const AVPacket& packet, bool early = false);
};

}  // namespace soundstage::cli
