#pragma once

#include <soundstage/stageconvert.h>

#include <memory>

#include "core/matrix.h"

namespace soundstage {

/// A conversion up from stereo, with a `shelf` that can be switched while it runs. The shelf makes
/// up the third signal that stereo lacks: the sum, through an all-pass. `sum` is the row that takes
/// the sum from the input, and `third` the column that puts the third signal in the output.
std::unique_ptr<Effect<StageConvertSettings>> make_shelf_mix(const StageConvertSettings& settings,
                                                             int rate, const Matrix& gains,
                                                             const Matrix& sum,
                                                             const Matrix& third);

}  // namespace soundstage
