#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/media/output/packets.h"

namespace soundstage::cli {

/// Puts text subtitles into another codec, with as much of their styling as that has.
class SubtitleConverter {
 public:
  static constexpr AVRational kTimeBase{1, 1000};

  /// Null if the stream is not text, or FFmpeg lacks one of the codecs.
  static std::unique_ptr<SubtitleConverter> make(const AVStream& stream, AVCodecID codec,
                                                 TakePacket take);

  const AVCodecContext& encoder() const { return *encoder_; }

  /// Returns false for a packet that cannot be read.
  bool push(AVPacket& packet);
  void finish();

 private:
  struct Cue {
    std::int64_t start;
    std::int64_t end;
    std::string event;  ///< In ASS, which all of FFmpeg's text codecs go by.
  };

  void show_until(std::int64_t time);
  void encode(std::vector<std::string> events, std::int64_t start, std::int64_t end);

  TakePacket take_;
  av::Owned<AVCodecContext> decoder_;
  av::Owned<AVCodecContext> encoder_;
  /// MP4 shows one sample at a time, so cues that overlap are cut up and joined.
  std::vector<Cue> showing_;
  std::int64_t shown_until_ = INT64_MIN;
};

}  // namespace soundstage::cli
