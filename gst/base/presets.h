#pragma once

#include <gst/gst.h>

namespace soundstage::gst {

/// Gives an element type the GstPreset interface. Presets that users save, and those in GStreamer's
/// folders, work as for any element. Behind them stand the ones in gst/presets, which are compiled
/// in, so they are there whether or not the plugin has been installed.
void add_presets(GType type);

}  // namespace soundstage::gst
