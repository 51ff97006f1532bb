#pragma once

#include <gst/gst.h>

#include <cstddef>
#include <cstdint>
#include <deque>

#include "base/handles.h"

namespace soundstage::gst {

/// Carries timestamps, flags, metas and events from input frames to the output frames that they
/// become.
///
/// Output buffers do not line up with input buffers, so whatever belongs to a frame is kept as a
/// mark on its number until it leaves, and an output buffer starts there. Time between marks is
/// counted in frames, so it cannot drift.
class Timeline {
 public:
  /// `same_channels` says whether metas about the input's channels still hold for the output.
  Timeline(int rate, bool same_channels) : rate_(rate), same_channels_(same_channels) {}

  /// Starts a run of frames, played backwards if `reverse`. Until a buffer has a timestamp, time
  /// runs on from `start`.
  void restart(GstClockTime start, bool reverse);

  bool reverse() const { return reverse_; }
  /// Whether the buffer belongs to the same run as those before it.
  bool continues_with(GstBuffer* input, std::size_t frames) const;
  void arrive(GstBuffer* input, std::size_t frames);
  /// Keeps the event until the frames before it have left.
  void arrive(Owned<GstEvent> event);
  /// Goes on counting in a new segment, at the same running time. Returns false if that has no
  /// such moment.
  bool carry_over(const GstSegment& from, const GstSegment& to);
  /// Whether the next buffer is the first of a segment.
  bool starts_segment() const { return new_segment_; }
  /// Where the input has got to.
  GstClockTime input_time() const { return time_at(input_anchor_, frames_in_); }

  /// How many of the next `available` frames can leave in one buffer.
  std::size_t next_length(std::size_t available) const;
  /// The time of the frame that is `ahead` past the next one to leave.
  GstClockTime output_time(std::size_t ahead) const;
  /// Labels the buffer that holds the next `frames`.
  void leave(GstBuffer* output, std::size_t frames);
  /// An event that must leave ahead of the next frame, or null.
  Owned<GstEvent> next_event();

  void set_same_channels(bool same) { same_channels_ = same; }

 private:
  struct Anchor {
    std::uint64_t frame = 0;
    GstClockTime time = 0;
  };
  enum class Clipping { kNone, kStart, kEnd };
  struct Mark {
    Anchor anchor;
    bool starts_buffer = false;  ///< If not, it only corrects the time of the next that starts.
    Clipping clipping = Clipping::kNone;
    guint flags = 0;
    Owned<GstBuffer> metas;
  };

  struct WaitingEvent {
    std::uint64_t frame;
    Owned<GstEvent> event;
  };

  GstClockTime time_at(const Anchor& anchor, std::uint64_t frame) const;
  GstClockTime leading_edge(GstBuffer* input, std::size_t frames) const;
  /// How far the buffer's timestamp is from where the frames before it end.
  GstClockTime slip(GstBuffer* input, std::size_t frames) const;
  Mark& mark_at(std::uint64_t frame, bool starts_buffer = true);
  void mark_clipping(GstBuffer* input, std::size_t frames);
  Owned<GstBuffer> metas_to_carry(GstBuffer* input) const;

  int rate_;
  bool same_channels_;
  bool reverse_ = false;
  bool new_stream_ = false;
  bool new_segment_ = false;
  bool on_time_ = true;  ///< Whether the last buffer was.
  std::uint64_t frames_in_ = 0;
  std::uint64_t frames_out_ = 0;
  Anchor input_anchor_;
  Anchor output_anchor_;
  Clipping clipping_ = Clipping::kNone;
  std::deque<Mark> marks_;
  std::deque<WaitingEvent> events_;
};

}  // namespace soundstage::gst
