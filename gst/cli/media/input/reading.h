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
  /// A programme that is wanted of it. All of this outlives the Reading.
  struct Order {
    const Tracks& tracks;
    const InputOptions& options;
    const Warn& warn;
    int rate;  ///< With 0, it keeps that of the first frames.
  };

  /// One track on its way.
  struct Strand {
    double seconds() const { return timeline.seconds(); }

    int index;
    InputOptions options;
    const Warn& warn;
    Timeline timeline;
    std::unique_ptr<Decoder> decoder{};
    bool begun = false;
    double start_seconds = 0;
    double skim_seconds = 0;
    Packet last_packet{av_packet_alloc()};
  };

  /// What comes of an Order: one track, or several joined.
  struct Programme {
    // As a Timeline's.
    std::optional<Timeline::Run> pop();
    void skip_to(std::int64_t frame);
    std::int64_t position() const;
    /// Of the track that has got furthest.
    double seconds() const;
    /// From the start: has it count, and not decode, what lies well before that time.
    void skim_to(double seconds);

    std::deque<Strand> strands;
    std::optional<Joiner> joiner;  ///< If there are several.
    // Known once the first frames have been decoded:
    std::optional<AudioFormat> format;
    std::size_t channels = 0;  ///< That those had in the file.
    double start_seconds = 0;
  };

  /// The orders differ only in their tracks and channels.
  Reading(Media& media, std::shared_ptr<Demuxer> demuxer, std::span<const Order> orders, Warn warn);

  /// Takes in one more packet. Returns false at the end, which it has then checked.
  bool step();
  /// That packet, on the clock of the first link, if it is one to pass on.
  Packet take_packet() { return std::move(packet_); }

  Programme& operator[](std::size_t order) { return programmes_[order]; }

  /// Has its only programme go on from a little before that frame. After a failure it is of no more
  /// use.
  bool jump_to(std::int64_t frame);

 private:
  AVStream& track(const Strand& strand) const {
    return *demuxer_->container().streams[strand.index];
  }
  /// The first that decodes the packet's stream, or null.
  Strand* strand_of(const AVPacket& packet);
  void begin_link();
  Packet next_packet();
  void report_cut();
  void decode(Strand& strand, const AVPacket& packet);
  Packet on_first_clock(Packet packet);
  /// Returns whether another follows.
  bool end_link();
  void check_ending(const Programme& programme, Strand& strand);
  void find_tracks_in_link();

  Media& media_;
  const InputOptions& options_;
  Warn warn_;
  std::shared_ptr<Demuxer> first_;
  std::shared_ptr<Demuxer> demuxer_;
  std::unique_ptr<Clock> clock_;
  std::deque<Programme> programmes_;
  std::vector<Strand*> strands_;  ///< Of them all.

  double link_seconds_ = 0;  ///< Where the present link starts, from frame 0.
  Packet packet_;
  bool link_ended_ = false;
  bool ended_ = false;
};

}  // namespace soundstage::cli
