#pragma once

#include <soundstage/audio_view.h>
#include <soundstage/export.h>

namespace soundstage {

/// Copies `planar` to `frames`, which has room for all its channels and frames.
SOUNDSTAGE_API void interleave(Input planar, float* frames) noexcept;

/// Fills `planar` from interleaved `frames`.
SOUNDSTAGE_API void deinterleave(const float* frames, Output planar) noexcept;

}  // namespace soundstage
