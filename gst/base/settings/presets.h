#pragma once

#include <gst/gst.h>

namespace soundstage::gst {

/// Gives an element type the GstPreset interface, on GStreamer's folders and file format. Behind
/// those files stand the ones in gst/presets, which are compiled in, so they are there whether or
/// not the plugin has been installed. A call that fails changes nothing, and posts a warning.
void add_presets(GType type);

}  // namespace soundstage::gst
