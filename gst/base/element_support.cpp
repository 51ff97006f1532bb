#include "base/element_support.h"

#include "base/debug.h"

namespace soundstage::gst {

void warn_of_bad_samples(GstElement* element, GstClockTime time) {
  GST_ELEMENT_WARNING(element, STREAM, FORMAT,
                      ("the input has samples that are NaN, infinite or above +60 dBFS; they are "
                       "replaced by silence"),
                      ("first seen before %" GST_TIME_FORMAT, GST_TIME_ARGS(time)));
}

void add_latency(GstQuery* query, GstClockTime own) {
  gboolean live = FALSE;
  GstClockTime min = 0;
  GstClockTime max = 0;
  gst_query_parse_latency(query, &live, &min, &max);
  gst_query_set_latency(query, live, min + own, GST_CLOCK_TIME_IS_VALID(max) ? max + own : max);
}

void sync_to(GstObject* object, const GstSegment& segment, GstClockTime time) {
  if (segment.format == GST_FORMAT_TIME)
    time = gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, time);
  if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(object, time);
}

}  // namespace soundstage::gst
