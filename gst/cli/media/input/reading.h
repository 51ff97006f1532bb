#pragma once

#include "cli/media/input/clock.h"
#include "cli/media/input/decoder.h"
#include "cli/media/input/joiner.h"
#include "cli/media/input/timeline.h"

namespace soundstage::cli {

/// One way through the input from its start: demuxer, clock, and for each track a decoder and
/// timeline.
class Reading {
 public:
  /// With a `rate` of 0, it keeps that of the first frames.
  Reading(Media& media, std::shared_ptr<Demuxer> demuxer, const Tracks& tracks,
          const InputOptions& options, int rate, Warn warn);

  /// Takes in one more packet. Returns false at the end, which it has then checked.
  bool step();
  /// That packet, on the clock of the first link, if it is one to pass on.
  Packet take_packet() { return std::move(packet_); }

  // As a Timeline's: that of the one track, or of them all joined.
  std::optional<Timeline::Run> pop();
  void skip_to(std::int64_t frame);
  std::int64_t position() const;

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
  /// One track on its way.
  struct Strand {
    double seconds() const { return timeline.seconds(); }

    int index;
    InputOptions options;
    Timeline timeline;
    std::unique_ptr<Decoder> decoder{};
    bool begun = false;
    double start_seconds = 0;
    double skim_seconds = 0;
    Packet last_packet{av_packet_alloc()};
  };

  AVStream& track(const Strand& strand) const {
    return *demuxer_->container().streams[strand.index];
  }
  /// Null if the packet is of another stream.
  Strand* strand_of(const AVPacket& packet);
  /// Of the track that has got furthest.
  double seconds() const;
  void begin_link();
  Packet next_packet();
  void report_cut();
  void take_block(Strand& strand, Block block);
  void join_once_all_have_begun();
  void decode(Strand& strand, const AVPacket& packet);
  Packet on_first_clock(Packet packet);
  /// Returns whether another follows.
  bool end_link();
  void check_ending(Strand& strand);
  void find_tracks_in_link();

  Media& media_;
  const InputOptions& options_;
  Warn warn_;
  std::shared_ptr<Demuxer> first_;
  std::shared_ptr<Demuxer> demuxer_;
  std::unique_ptr<Clock> clock_;
  std::deque<Strand> strands_;
  std::optional<Joiner> joiner_;  ///< If there are several.

  std::optional<AudioFormat> format_;
  std::size_t channels_ = 0;
  double start_seconds_ = 0;
  double link_seconds_ = 0;  ///< Where the present link starts, from frame 0.
  Packet packet_;
  bool link_ended_ = false;
  bool ended_ = false;
};

}  // namespace soundstage::cli
