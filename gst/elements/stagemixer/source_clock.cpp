#include "elements/stagemixer/source_clock.h"

#include <cstdlib>
#include <utility>

namespace soundstage::gst {
namespace {

/// Covers containers that count in milliseconds, but not the shortest packet that can be lost.
constexpr GstClockTimeDiff kLargestJitter = 2 * GST_MSECOND;
/// How far an unbroken source may stray from its timestamps, as in an audio sink.
constexpr GstClockTimeDiff kLargestDrift = 40 * GST_MSECOND;

bool within(GstClockTimeDiff tolerance, GstClockTime a, GstClockTime b) {
  return GST_CLOCK_TIME_IS_VALID(a) && GST_CLOCK_TIME_IS_VALID(b) &&
         std::abs(GST_CLOCK_DIFF(a, b)) <= tolerance;
}

}  // namespace

SourceClock::SourceClock() {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
  earlier_ = segment_;
}

void SourceClock::set_segment(const GstSegment& segment) {
  if (segment.format == GST_FORMAT_TIME) earlier_ = std::exchange(segment_, segment);
}

GstSegment SourceClock::place(GstBuffer* buffer, GstClockTime length) {
  GstSegment shifted = segment_;
  if (!GST_BUFFER_PTS_IS_VALID(buffer) || GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP)) {
    interrupt();
    return shifted;
  }
  const GstClockTime start = gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, buffer->pts);
  if (within(within(kLargestJitter, start, last_end_) ? kLargestDrift : kLargestJitter, start,
             next_frame_)) {
    gst_segment_offset_running_time(&shifted, GST_FORMAT_TIME, GST_CLOCK_DIFF(start, next_frame_));
  }
  if (gst_segment_to_running_time_full(&segment_, GST_FORMAT_TIME, buffer->pts + length,
                                       &last_end_) <= 0) {
    last_end_ = GST_CLOCK_TIME_NONE;
  }
  return shifted;
}

GstClockTime SourceClock::stream_time(GstClockTime running_time) const {
  const GstSegment& segment = running_time < segment_.base ? earlier_ : segment_;
  return gst_segment_to_stream_time(
      &segment, GST_FORMAT_TIME,
      gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME, running_time));
}

}  // namespace soundstage::gst
