#pragma once

#include <soundstage/stageconvert.h>

#include <memory>

#include "design/matrix.h"

namespace soundstage {

/// What a decoder that depends on frequency adds to a fixed one.
struct Shelf {
  bool StageConvertSettings::*engaged;
  Matrix signals;  ///< From the input to those that it acts on.
  Matrix below;    ///< From them to the output, below 5 kHz.
  Matrix above;
};

/// A conversion by `gains`, with a shelf that can be switched while it runs.
std::unique_ptr<Effect<StageConvertSettings>> make_shelf_mix(const StageConvertSettings& settings,
                                                             int rate, const Matrix& gains,
                                                             const Shelf& shelf);

}  // namespace soundstage
