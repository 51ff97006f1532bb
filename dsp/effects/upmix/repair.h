#pragma once

#include <soundstage/upmix.h>

#include <cstddef>
#include <memory>

namespace soundstage {

/// The look-ahead with which a late side is brought forward.
std::size_t repair_latency(int rate);

/// Puts damaged mono right ahead of `upmix`, which takes stereo. All else reaches it bit for bit.
std::unique_ptr<Upmix> with_repair(std::unique_ptr<Upmix> upmix, int rate);

}  // namespace soundstage
