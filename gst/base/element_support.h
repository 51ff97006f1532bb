#pragma once

#include <gst/gst.h>
#include <soundstage/chain.h>

#include "base/property.h"

// What the filters and the mixer have in common.

namespace soundstage::gst {

/// For settings that derive from ChainSettings.
template <class Settings>
PropertyTable<Settings> level_properties() {
  return {number<Settings>("gain", "Gain ahead of the limiter, in dB", Settings::kGainDb,
                           &Settings::gain_db),
          flag<Settings>("limit", "Hold samples within the ceiling with a look-ahead limiter",
                         &Settings::limit),
          number<Settings>("ceiling", "The level that the limiter holds, in dBFS",
                           Settings::kCeilingDb, &Settings::ceiling_db),
          flag<Settings>("true-peak", "Hold the peaks between samples too (ITU-R BS.1770)",
                         &Settings::true_peak)};
}

void warn_of_bad_samples(GstElement* element, GstClockTime time);

/// For an accept-caps query: warns if it asks for a rate or a channel count past the limits, which
/// GStreamer itself would only report as "not negotiated".
void explain_refusal(GstElement* element, GstQuery* query, int most_channels);

/// Adds to both ends of an answered latency query.
void add_latency(GstQuery* query, GstClockTime own);

/// Sets the object's controlled properties for a timestamp in that segment.
void sync_to(GstObject* object, const GstSegment& segment, GstClockTime time);

}  // namespace soundstage::gst
