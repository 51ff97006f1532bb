#pragma once

#include <soundstage/virtualsurround.h>

namespace soundstage {

/// Folds `speakers`, which have places, to stereo and feeds some bass of each side to the other.
std::unique_ptr<Effect<VirtualSurroundSettings>> make_crossfeed(
    const VirtualSurroundSettings& settings, const Layout& speakers, int rate);

}  // namespace soundstage
