#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/media/audio_format.h"
#include "cli/media/output/output_options.h"

namespace soundstage::cli {

struct Codec {
  /// By the name that --codec takes. Throws Failure.
  static const Codec& named(const std::string& name);

  bool is_lossy() const { return decoder != nullptr; }
  bool is_dolby() const { return name.ends_with("ac3"); }

  std::string name;
  const char* encoder = nullptr;  ///< FFmpeg's; PCM's depends on the bits and the byte order.
  const char* decoder = nullptr;  ///< Of a lossy codec: one that gives planar floats.
  std::vector<int> rates{};       ///< Rising; empty for any.
  int bitrate_a_channel = 0;      ///< The usual one.
  double overshoot_db = 0;        ///< At that bitrate.
};

/// One way to encode within a format, and the channels that other readers then get right.
struct Carriage {
  enum Extra {
    kAnyWaveMask = 1,
    kUnpositioned = 2,
    kAmbix = 4,
    kFuma = 8,
    kAnySpeakers = 16,
  };

  std::string codec;
  std::vector<std::uint64_t> masks;  ///< FFmpeg's.
  unsigned extras = 0;
  std::size_t most_channels = 255;
};

/// Formats that keep their tags, pictures and streams in the same way.
enum class Family {
  kWave,
  kWave64,
  kAiff,
  kCaf,
  kFlac,
  kOgg,
  kMp3,
  kBare,
  kMatroska,
  kWebm,
  kMp4,
  kMov
};

struct OutputFormat {
  static const std::vector<OutputFormat>& all();
  /// By --format, or else the path's extension. That one comes first in `extensions`. Throws
  /// Failure.
  static OutputFormat of(const OutputOptions& options);

  /// For messages: "a .wav file".
  std::string a_file() const { return "a ." + extensions[0] + " file"; }
  bool is_amb() const { return extensions[0] == "amb"; }
  bool is_matroska() const { return family == Family::kMatroska || family == Family::kWebm; }
  bool is_movie() const { return family == Family::kMp4 || family == Family::kMov; }
  bool takes_several_tracks() const { return takes_other_streams || is_movie(); }
  /// Whether it is of use without going back to finish its header.
  bool can_stream() const;

  std::vector<std::string> extensions;
  Family family;
  const char* muxer;                ///< FFmpeg's; null for the WAVE formats.
  std::vector<Carriage> carriages;  ///< The first that fits the channels is the usual one.
  bool takes_other_streams = false;
};

}  // namespace soundstage::cli
