#pragma once

#include <deque>

#include "cli/media/input/channel_route.h"
#include "cli/media/input/demuxer.h"
#include "cli/media/input/metadata.h"
#include "cli/media/input/trim.h"

namespace soundstage::cli {

/// How much a decoder is given ahead of the first frame that has to be right.
inline constexpr double kPreRollSeconds = 1;

/// Turns one track's packets into trimmed blocks. What fails its checks becomes a lost block.
class Decoder {
 public:
  using Sink = std::function<void(Block)>;

  Decoder(const AVFormatContext& container, AVStream& stream, const Header& header,
          const InputOptions& options, Warn warn, Sink sink);

  void decode(const AVPacket& packet);
  /// For packets from the first on: passes on only their length. The latest are kept, and decoded
  /// ahead of the next that is. Once it has had to decode, it goes on so.
  void skim(Packet packet);
  /// The next packet is from further on.
  void jump();
  void drain();
  /// After drain(), if the last packets were damaged and not cut off.
  void pass_on_loss();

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
  void take(const AVFrame& frame);
  void lose(const AVPacket& packet, std::size_t packets);
  void pass_on(Block block);
  void pass_on_padding(std::int64_t frames);
  void pass_on_length(int frames);
  std::optional<double> take_time(std::int64_t skipped, int rate);

  const AVStream& stream_;
  const InputOptions& options_;
  bool capture_;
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
  bool mismatched_ = true;  ///< The latest packet's checksum.
  bool waiting_ = false;    ///< For a packet that the decoder can start from again.
  bool has_objects_ = false;
  bool matrixed_ = false;
  std::int64_t packets_ = 0;
  std::vector<Block> made_;    ///< Of the present packet.
  Block last_;                 ///< Without its samples, and untrimmed.
  Block padding_;              ///< What was trimmed off its end.
  std::optional<Block> lost_;  ///< Since then.
};

}  // namespace soundstage::cli
