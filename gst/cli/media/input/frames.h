#pragma once

#include <cstdint>
#include <optional>

#include "cli/media/av.h"

// What the headers of a codec's frames tell without decoding.

namespace soundstage::cli {

bool is_pcm(AVCodecID codec);
/// Whether it can be, as WavPack and DTS can.
bool is_lossless(AVCodecID codec);
/// Of the ID3v1, ID3v2 or APE tag that the bytes start with, or else 0.
std::uint64_t tag_size(std::string_view bytes);
/// Whether a stream that ends with this packet ends inside a frame. The decoders of MPEG audio,
/// AC-3 and DTS make something of half a frame.
bool is_partial(const AVCodecParameters& codec, const AVPacket& packet);

/// Counts the frames of audio in successive packets.
class FrameCounter {
 public:
  explicit FrameCounter(const AVCodecParameters& codec);

  /// Nothing if it cannot tell, or the packet's rate is not the track's first.
  std::optional<int> count(const AVPacket& packet);

 private:
  int rate_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVCodecParserContext> parser_;
};

/// Takes out what lies between the frames of a stream that has no container: the tags of files that
/// have been joined, and what is left where frames were wiped.
class Sieve {
 public:
  /// For each packet in turn, with the bytes that FFmpeg passed over ahead of it. Returns whether
  /// any of it is left.
  bool keeps(AVCodecID codec, AVPacket& packet, std::size_t passed_over);
  /// How many packets were lost ahead of one that was kept, to judge by their bytes.
  static std::size_t lost_before(const AVPacket& packet) {
    return reinterpret_cast<std::uintptr_t>(packet.opaque);
  }

 private:
  std::uint64_t tag_bytes_left_ = 0;
  bool after_tag_ = false;
  std::uint64_t kind_ = 0;  ///< Of the last frame of MPEG audio.
  double mean_bytes_ = 0;
  std::size_t last_junk_ = 0;
  std::size_t lost_ = 0;  ///< After the last packet.
};

}  // namespace soundstage::cli
