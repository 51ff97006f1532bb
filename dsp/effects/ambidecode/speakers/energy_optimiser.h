#pragma once

#include "effects/ambidecode/speakers/design_space.h"

namespace soundstage {

/// Improves a decoder's energy vector over the space's sources: longer, truer in direction and
/// level, and most of all in front. It stays symmetric if the layout is. Returns its cost, by which
/// two results can be compared.
double optimise_energy(const DesignSpace& space, Matrix& decoder);

}  // namespace soundstage
