#pragma once

#include <deque>
#include <map>
#include <optional>

#include "cli/media/av.h"

namespace soundstage::cli {

/// Makes its timestamps that much later.
void shift(AVPacket& packet, double seconds, AVRational time_base);

/// Puts packets on one clock that runs on where theirs is reset, wraps or leaps, as it does in
/// broadcasts and in files joined end to end. Streams that jump together are moved together, so
/// they stay in step; to see which do, packets are held back for a while after a jump.
class Clock {
 public:
  explicit Clock(const AVFormatContext& container);

  void push(Packet packet);
  /// Null if none is ready.
  Packet pop();
  /// Makes all that is held ready.
  void flush();
  /// Whether it has closed a jump.
  bool has_joined() const { return has_joined_; }

 private:
  // In seconds, and as the file has them unless it says otherwise.
  struct Jump {
    double from;  ///< Where the stream had got to.
    double to;
    std::size_t first_held;
  };
  struct Stream {
    double offset = 0;
    std::optional<double> last;  ///< Of its latest packet.
    double end = 0;
    std::optional<Jump> jump;
    int packets_held = 0;
    double time_held = 0;
  };

  void note(int index, double time, double duration);
  static bool returns(const Stream& stream, double time);
  void delay(AVPacket& packet, double seconds) const;
  double shared_offset() const;

  const AVFormatContext& container_;
  double longest_gap_;
  bool gapless_;  ///< Its stamps are only the numbers of frames.
  std::map<int, Stream> streams_;
  double offset_ = 0;  ///< For streams that are new, or too sparse to follow.
  std::deque<Packet> held_;
  std::deque<Packet> ready_;
  std::size_t bytes_held_ = 0;
  bool holding_ = false;
  bool has_joined_ = false;
};

}  // namespace soundstage::cli
