#pragma once

#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "cli/media/output/packets.h"

namespace soundstage::cli {

/// Gives each packet of a stream both of its times and a duration. AVI stores no presentation
/// times, Matroska no decoding times, and MPEG program streams only some of each.
class Restamper {
 public:
  Restamper(const AVStream& stream, TakePacket take);

  void push(Packet packet);
  void finish();

 private:
  /// Sorts pictures into the order in which they are shown.
  using Rank = std::pair<std::int64_t, int>;
  struct Picture {
    Rank rank;
    std::int64_t number;  ///< In decoding order.
  };

  void fill_decoding_time(AVPacket& packet);
  Rank rank_of(const AVPacket& packet);
  void show_next(std::int64_t time);
  void release();

  const AVStream& stream_;
  TakePacket take_;
  bool is_video_;
  std::size_t delay_;  ///< How many pictures a decoder holds back.
  std::int64_t usual_duration_ = 0;
  std::int64_t next_dts_ = AV_NOPTS_VALUE;

  av::Owned<AVCodecContext> codec_;
  av::Owned<AVCodecParserContext> parser_;
  std::int64_t period_ = 0;  ///< Pictures of a later one are shown later.
  std::vector<Picture> unshown_;

  std::deque<Packet> waiting_;
  std::int64_t released_ = 0;
};

}  // namespace soundstage::cli
