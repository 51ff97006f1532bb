#pragma once

#include <gst/gst.h>

#include "base/handles.h"

namespace soundstage::gst {

/// A tag event less what describes the input's samples: their peak and channels, and their loudness
/// if that changes too.
Owned<GstEvent> without_untrue_tags(Owned<GstEvent> event, bool loudness_changes);

}  // namespace soundstage::gst
