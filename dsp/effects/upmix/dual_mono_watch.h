#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Makes `upmix`, which takes stereo, read mono while its two channels are the same.
std::unique_ptr<Upmix> with_dual_mono_watch(std::unique_ptr<Upmix> upmix, int rate);

}  // namespace soundstage
