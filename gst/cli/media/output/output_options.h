#pragma once

#include <optional>
#include <string>

namespace soundstage::cli {

struct OutputOptions {
  std::string path;    ///< "-" is the standard output.
  std::string format;  ///< An extension without its dot, in lower case; empty for the path's.
  std::string codec;   ///< In lower case; empty for the format's usual one.
  int bitrate = 0;     ///< Bits a second; 0 for the codec's usual.
  int bits = 0;        ///< 16, 24 or 32; 0 for the codec's usual.
  std::optional<int> dialnorm_db;
  /// Whether the streams of that kind, other than the processed audio, are left out.
  bool drop_video = false;
  bool drop_audio = false;
  bool drop_subtitles = false;
  bool force = false;
  bool keep_original = false;
};

}  // namespace soundstage::cli
