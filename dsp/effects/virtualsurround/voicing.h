#pragma once

#include <vector>

#include "effects/virtualsurround/aligned_head.h"

namespace soundstage {

/// The equaliser that leaves dialogue its tone and a film its loudness. It is one filter, of
/// minimum phase, for all directions and both ears, so every difference between them stays.
std::vector<AlignedHead::Gain> voicing(const AlignedHead& head);

}  // namespace soundstage
