#pragma once

#include <memory>

#include "cli/media/output/annotations.h"
#include "cli/media/output/byte_sink.h"
#include "cli/media/output/packets.h"

namespace soundstage::cli {

/// What a Writer is to make. All of it outlives the Writer.
struct Assignment {
  const OutputFormat& format;
  std::span<const MadeTrack> tracks;             ///< One, unless the format takes several.
  std::vector<const AVCodecParameters*> codecs;  ///< Of their encoded packets.
  const Origin& origin;
  const Annotations& annotations;
  bool keep_original;
  ByteSink& sink;
  const Warn& warn;
};

/// Lays packets out as a file. Every method may throw Failure.
class Writer {
 public:
  virtual ~Writer() = default;
  /// Of the processed audio.
  virtual void write(std::size_t track, Packet packet) = 0;
  /// Of any stream of the origin.
  virtual void copy(const AVPacket& /*packet*/) {}
  virtual void finish() = 0;
};

/// For WAV, RF64, AMB and Wave64. FFmpeg's muxer for these cannot mark a sound field, and has no
/// place for markers or pictures.
std::unique_ptr<Writer> make_wave_writer(const Assignment& assignment);

/// For all other formats.
std::unique_ptr<Writer> make_muxer(const Assignment& assignment);

}  // namespace soundstage::cli
