#pragma once

#include <deque>

#include "cli/media/input/channel_route.h"
#include "cli/media/input/demuxer.h"
#include "cli/media/input/frame_counter.h"
#include "cli/media/input/metadata.h"
#include "cli/media/input/trim.h"

namespace soundstage::cli {

/// How much a decoder is given ahead of the first frame that has to be right.
inline constexpr double kPreRollSeconds = 1;

/// Turns one track's packets into trimmed blocks.
class Decoder {
 public:
  using Sink = std::function<void(Block)>;

  /// `fills` has it put silence for a damaged packet, where no timestamp would show the loss.
  Decoder(const AVFormatContext& container, AVStream& stream, const Header& header,
          const InputOptions& options, bool fills, Warn warn, Sink sink);

  void decode(const AVPacket& packet);
  /// For packets from the first on: passes on only their length. The latest are kept, and decoded
  /// ahead of the next that is. Once it has had to decode, it goes on so.
  void skim(Packet packet);
  /// The next packet is from further on.
  void jump();
  void drain();

  const ChannelRoute& route() const { return route_; }
  /// Kept by skim().
  double seconds_kept() const;
  /// Whether nothing could be made of the latest packet.
  bool failed() const { return failed_; }

 private:
  struct Skimmed {
    Packet packet;
    int frames;
  };

  void catch_up();
  void begin(const AVPacket& packet);
  /// Returns whether any frames came of it. Null drains.
  bool send(const AVPacket* packet);
  void pass_on(const AVFrame& frame);
  void pass_on_padding(std::int64_t frames);
  void pass_on_length(int frames);
  std::optional<double> take_time(std::int64_t skipped, int rate);

  const AVStream& stream_;
  const InputOptions& options_;
  bool fills_;
  Warn warn_;
  Sink sink_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVFrame> frame_;
  Trim trim_;
  ChannelRoute route_;
  FrameCounter counter_;

  std::int64_t stamp_ = AV_NOPTS_VALUE;  ///< Of the packet whose first frame is to come.
  Metadata stated_;                      ///< By the latest packet.
  std::deque<Skimmed> kept_;
  std::int64_t frames_kept_ = 0;
  bool at_start_ = true;
  bool decoding_ = false;
  bool failed_ = false;
  Block last_;                     ///< Without its samples.
  Block padding_;                  ///< What was trimmed off its end.
  std::int64_t packets_lost_ = 0;  ///< Since the last frame.
};

}  // namespace soundstage::cli
