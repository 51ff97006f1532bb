#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "cli/media/output/packets.h"

namespace soundstage::cli {

/// Merges lanes of packets by their decoding times, in bounded memory. FFmpeg's own waits for the
/// next subtitle for ten seconds of film, and for VP8 and VP9 without end.
class Interleaver {
 public:
  struct Entry {
    std::size_t lane;
    Packet packet;
  };

  /// Only a dense lane is waited for. `offset`, in microseconds, brings it onto the common clock.
  std::size_t add_lane(AVRational time_base, std::int64_t offset, bool dense);
  /// Drops what it has, and waits for it no longer.
  void close_lane(std::size_t lane);

  void push(std::size_t lane, Packet packet);
  /// The earliest packet, unless an earlier one may still come.
  std::optional<Entry> pop(bool ended);

  bool is_full() const;
  /// Whether each dense lane has that many packets.
  bool has_in_each(std::size_t packets) const;
  /// Of the lane's waiting packets, on the common clock.
  std::optional<std::int64_t> earliest_shown(std::size_t lane) const;

 private:
  struct Lane {
    std::int64_t on_clock(std::int64_t time) const {
      return av_rescale_q(time, time_base, kMicroseconds) + offset;
    }

    AVRational time_base;
    std::int64_t offset;
    bool dense;
    std::deque<Packet> packets{};
  };

  std::deque<Lane> lanes_;
  std::size_t bytes_ = 0;
};

}  // namespace soundstage::cli
