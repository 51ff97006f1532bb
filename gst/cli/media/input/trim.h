#pragma once

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {

/// Takes an encoder's priming and padding off a track, and what an edit list leaves out.
class Trim {
 public:
  struct Kept {
    std::int64_t first;
    std::int64_t frames;
  };

  Trim(const AVFormatContext& container, AVStream& stream, const Header& header);

  /// Each packet comes here ahead of its frames.
  void begin(const AVPacket& packet);
  /// Which of the packet's next frames are heard. `delay` is how many the decoder itself asks to
  /// have skipped.
  Kept keep(std::int64_t frames, int rate, std::int64_t delay);
  /// The packets that follow are from further on.
  void jump() { skip_ = 0; }

 private:
  AVRational time_base_;
  // The stamps between which the track is heard.
  std::optional<std::int64_t> from_;
  std::optional<std::int64_t> until_;
  std::int64_t skip_ = 0;
  bool ogg_vorbis_ = false;
  // Of the first packet of that:
  std::optional<std::int64_t> first_page_;
  std::int64_t miscounted_ = 0;
  // Of the present packet:
  std::int64_t stamp_ = AV_NOPTS_VALUE;
  std::int64_t frames_seen_ = 0;
  std::int64_t padding_ = 0;
  bool discarded_ = false;
};

}  // namespace soundstage::cli
