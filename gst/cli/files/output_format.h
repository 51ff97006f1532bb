#pragma once

#include <soundstage/layout.h>

#include <string>
#include <vector>

namespace soundstage::cli {

/// One way to encode, and the layouts that other decoders read back right from it.
struct Codec {
  const char* encoder;  ///< A GStreamer element, or null for libsndfile.
  int sndfile_format;
  std::vector<std::string> layouts;  ///< Empty for all that a WAV file can name, and unpositioned.
  int bits_a_channel = 0;            ///< A second.
  int priming_frames = 0;            ///< By which the encoder's output is late.
};

struct OutputFormat {
  /// By the extension. Throws Failure.
  static const OutputFormat& of(const std::string& path);

  /// Throws Failure, naming formats that can, if this one cannot carry the layout.
  const Codec& codec_for(const Layout& layout) const;

  std::vector<std::string> extensions;
  std::vector<Codec> codecs;    ///< The first that fits is used.
  const char* muxer = nullptr;  ///< For the GStreamer encoders.
  bool takes_other_streams = false;
};

/// 5.1-side has the loudspeakers of 5.1, and most formats have one name for both.
Layout as_encoded(const Layout& layout, const Codec& codec);

/// Our channel for each of a libsndfile codec's.
std::vector<std::size_t> channel_order(const Layout& layout, const Codec& codec);

}  // namespace soundstage::cli
