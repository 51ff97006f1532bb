#pragma once

#include <gst/gst.h>

#include <string_view>
#include <vector>

#include "base/handles.h"

namespace soundstage::gst {

/// The sinks for sound devices that this source pad's channels reach as they are, through any bins,
/// queues, tees and converters. An encoder, or an element that gives the channels new meanings,
/// ends the search along its branch.
std::vector<Owned<GstElement>> device_sinks_after(GstPad* source);

/// The source pads that the element's input has passed, nearest first, as far as it came one way.
std::vector<Owned<GstPad>> sources_before(GstElement* element);

/// Such as "pulsesink"; empty for an element that came from no factory.
std::string_view factory_name(GstElement* element);

}  // namespace soundstage::gst
