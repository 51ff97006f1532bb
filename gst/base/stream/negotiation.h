#pragma once

#include <gst/gst.h>
#include <soundstage/layout.h>
#include <soundstage/processor.h>

#include "base/handles.h"
#include "base/stream/audio_caps.h"

namespace soundstage::gst {

/// Picks the output layout from what the real sink names in `downstream`, the answer to an
/// unfiltered caps query: `usual` if it takes that, else the richest that it does take, and of
/// those one with room for `input`; one of more than `most` channels is the last resort. Throws
/// DesignError if it names none.
Layout choose_layout(const GstCaps* downstream, const Layout& usual, const Layout& input,
                     std::size_t most = kMaxChannels);

/// Whether the real sink leaves no choice of how many channels it gets.
bool fixes_channel_count(const GstCaps* downstream);

/// For a layout that the settings name: that one, or failing that the same without its LFE, if the
/// real sink takes it, and else if a converter does.
std::optional<Layout> keep_stated_layout(const GstCaps* downstream, const Layout& stated);

bool has_room_for(const GstCaps* caps, const Layout& layout);

/// Fixed caps out of `allowed` for `layout`, interleaved and in the sample format of `like` where
/// that is possible. Throws DesignError if `allowed` has no room for the layout.
Owned<GstCaps> fix_output_caps(GstCaps* allowed, const Layout& layout, const AudioCaps& like);

}  // namespace soundstage::gst
