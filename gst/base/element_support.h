#pragma once

#include <gst/gst.h>

// What the filters and the mixer have in common.

namespace soundstage::gst {

/// Sets up what the elements share. Each type calls it, since a program may register only that one.
void prepare_elements();

void warn_of_bad_samples(GstElement* element, GstClockTime time);

/// For an accept-caps query: warns if it asks for a rate or a channel count past the limits, which
/// GStreamer itself would only report as "not negotiated".
void explain_refusal(GstElement* element, GstQuery* query, int most_channels);

/// Adds to both ends of an answered latency query.
void add_latency(GstQuery* query, GstClockTime own);

/// Sets the object's controlled properties for a timestamp in that segment.
void sync_to(GstObject* object, const GstSegment& segment, GstClockTime time);

}  // namespace soundstage::gst
