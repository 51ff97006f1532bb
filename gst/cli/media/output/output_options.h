#pragma once

#include <optional>
#include <string>

namespace soundstage::cli {

/// How one track is encoded and labelled.
struct TrackOptions {
  std::string codec;  ///< In lower case; empty for the format's usual one.
  int bitrate = 0;    ///< Bits a second; 0 for the codec's usual.
  int bits = 0;       ///< 16, 24 or 32; 0 for the codec's usual.
  int rate = 0;       ///< 0 for the audio's own, or the nearest that the codec has.
  std::optional<int> dialnorm_db;
  std::optional<std::string> title;  ///< In place of the source's; empty for none.
};

struct OutputOptions {
  std::string path;    ///< "-" is the standard output.
  std::string format;  ///< An extension without its dot, in lower case; empty for the path's.
  /// Whether the streams of that kind, other than the processed audio, are left out.
  bool drop_video = false;
  bool drop_audio = false;
  bool drop_subtitles = false;
  bool force = false;
  bool keep_original = false;
};

}  // namespace soundstage::cli
