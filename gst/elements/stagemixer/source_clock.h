#pragma once

#include <gst/gst.h>

namespace soundstage::gst {

/// Relates one source's timestamps to the running time of the mix.
///
/// At a new segment or a DISCONT flag, GstAudioAggregator places a buffer by its timestamp, rounded
/// down. At a gapless join that drops a frame or leaves one empty, which clicks. So it is shown a
/// segment that is shifted by just enough to put such a buffer right behind the last.
class SourceClock {
 public:
  SourceClock();

  void set_segment(const GstSegment& segment);
  /// The segment by which to place a buffer of that length.
  GstSegment place(GstBuffer* buffer, GstClockTime length);
  /// Notes the running time of the middle of the first frame that the source has not filled.
  void filled_until(GstClockTime running_time) { next_frame_ = running_time; }
  /// What comes next joins nothing.
  void interrupt() { next_frame_ = last_end_ = GST_CLOCK_TIME_NONE; }

  /// The source's own stream time at that moment of the mix, or none.
  GstClockTime stream_time(GstClockTime running_time) const;

 private:
  GstSegment segment_;
  GstSegment earlier_;  ///< Its last frames may not have been mixed yet.
  GstClockTime next_frame_ = GST_CLOCK_TIME_NONE;
  GstClockTime last_end_ = GST_CLOCK_TIME_NONE;  ///< By the last buffer's own timestamp.
};

}  // namespace soundstage::gst
