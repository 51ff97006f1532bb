#pragma once

#include "cli/media/input/clock.h"
#include "cli/media/input/decoder.h"
#include "cli/media/input/resampler.h"
#include "cli/media/input/timeline.h"

namespace soundstage::cli {

/// One way through the input from its start: demuxer, clock, decoder, resampler and timeline.
class Reading {
 public:
  Reading(Media& media, std::shared_ptr<Demuxer> demuxer, int track, const InputOptions& options,
          Warn warn);

  /// Takes in one more packet. Returns false at the end, which it has then checked.
  bool step();
  /// That packet, on the clock of the first link, if it is one to pass on.
  Packet take_packet() { return std::move(packet_); }
  Timeline& timeline() { return timeline_; }

  /// Known once the first frames have been decoded.
  const std::optional<AudioFormat>& format() const { return format_; }
  /// The channels that those had in the file.
  std::size_t channels() const { return channels_; }
  double start_seconds() const { return start_seconds_; }

  /// From the start: has it count, and not decode, what lies well before that frame.
  void skim_to(std::int64_t frame, int rate);
  /// Has it go on from a little before that frame. After a failure it is of no more use.
  bool jump_to(std::int64_t frame);

 private:
  AVStream& track() const { return *demuxer_->container().streams[track_]; }
  /// Of all that has been decoded.
  double seconds() const;
  void begin_link();
  Packet next_packet();
  void take_block(Block block);
  void decode(const AVPacket& packet);
  Packet on_first_clock(Packet packet);
  /// Returns whether another follows.
  bool end_link();

  Media& media_;
  const InputOptions& options_;
  Warn warn_;
  std::shared_ptr<Demuxer> first_;
  std::shared_ptr<Demuxer> demuxer_;
  int track_;
  std::unique_ptr<Clock> clock_;
  std::unique_ptr<Decoder> decoder_;
  Timeline timeline_;
  Resampler resampler_;

  std::optional<AudioFormat> format_;
  std::size_t channels_ = 0;
  double start_seconds_ = 0;
  double link_seconds_ = 0;  ///< Where the present link starts, from frame 0.
  double skim_seconds_ = 0;
  Packet packet_;
  Packet last_of_track_;
  bool link_ended_ = false;
  bool ended_ = false;
};

}  // namespace soundstage::cli
