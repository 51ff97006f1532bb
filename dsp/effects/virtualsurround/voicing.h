#pragma once

#include <vector>

#include "effects/virtualsurround/aligned_head.h"

namespace soundstage {

/// The equaliser that leaves dialogue its tone and a film its loudness. It is one filter, of
/// minimum phase, for all directions and both ears, so every difference between them stays.
std::vector<AlignedHead::Gain> voicing(const AlignedHead& head);

/// The equaliser, of minimum phase, after which a sound that loudspeakers in those directions play
/// alike reaches the ears with its own tone and power.
std::vector<AlignedHead::Gain> phantom_voicing(const AlignedHead& head,
                                               const std::vector<Vector3>& directions);

}  // namespace soundstage
