#pragma once

#include <cstdint>
#include <optional>

#include "cli/media/output/output_format.h"

namespace soundstage::cli {

/// All that is settled about the processed audio before a file is touched.
struct Encoding {
  /// Both throw Failure for what cannot go together, and say what can. `disposition` has the flags
  /// of the source's track.
  static void check(const OutputFormat& format, const TrackOptions& options);
  static Encoding choose(const OutputFormat& format, const TrackOptions& options,
                         const AudioFormat& audio, int disposition = 0);

  std::size_t channels() const { return audio.layout.size(); }
  /// Of PCM.
  std::size_t frame_bytes() const { return channels() * bits / 8; }
  /// How many frames the format's 32-bit fields can count, where there is no way round them.
  std::optional<std::uint64_t> most_frames() const;
  /// Whether the peaks and the loudness can differ from those that it is given.
  bool alters() const { return codec.is_lossy() || rate != audio.rate; }
  /// By how much the decoded peaks usually stand above a dense master's.
  double overshoot_db() const;

  OutputFormat format;
  const Codec& codec;
  AudioFormat audio;   ///< As it is handed over, with the hints that are to be stated.
  std::uint64_t mask;  ///< FFmpeg's, as the file states it; 0 if unpositioned.
  int rate;            ///< Of the file.
  int bits = 0;        ///< 16 or 24 for integers, 32 for floats, and 0 for a lossy codec.
  int bitrate = 0;     ///< 0 for a lossless codec, and for Vorbis at its usual quality.
};

/// Of an AmbiX field with that many channels, which may include a head-locked pair.
std::optional<int> ambix_order(std::size_t channels);

}  // namespace soundstage::cli
