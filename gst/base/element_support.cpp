#include "base/element_support.h"

#include <soundstage/processor.h>
#include <soundstage/text.h>

#include "base/debug.h"
#include "base/text.h"

GST_DEBUG_CATEGORY(soundstage_debug);

namespace soundstage::gst {

void prepare_elements() {
  GST_DEBUG_CATEGORY_INIT(soundstage_debug, "soundstage", 0, "Spatial audio elements");
  set_text_decoder(decoder_text_from);
}

void warn_of_bad_samples(GstElement* element, GstClockTime time) {
  GST_ELEMENT_WARNING(element, STREAM, FORMAT,
                      ("the input has samples that are NaN, infinite or above +60 dBFS; they are "
                       "replaced by silence"),
                      ("first seen before %" GST_TIME_FORMAT, GST_TIME_ARGS(time)));
}

void explain_refusal(GstElement* element, GstQuery* query, int most_channels) {
  GstCaps* caps = nullptr;
  gst_query_parse_accept_caps(query, &caps);
  if (!gst_caps_is_fixed(caps)) return;
  const auto check = [&](const char* field, int least, int most, const char* format) {
    int value = 0;
    if (!gst_structure_get_int(gst_caps_get_structure(caps, 0), field, &value)) return;
    if (value < least || value > most)
      GST_ELEMENT_WARNING(element, CORE, NEGOTIATION, (format, value, least, most), (nullptr));
  };
  check("rate", kMinRate, kMaxRate,
        "the input is at %d Hz, but this element takes %d to %d; put audioresample ahead of it");
  check("channels", 1, most_channels,
        "the input has %d channels, but this element takes %d to %d; put audioconvert ahead of it");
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
