#pragma once

#include <soundstage/pseudostereo.h>

#include "filters/spreader.h"

namespace soundstage {

/// The networks without feedback, which use the treble angle alone. Pair `i` turns by `turns[i]`
/// times that; with three all-passes, one that does not turn stays in phase with the rest.
std::unique_ptr<Spreader> make_feedforward_spreader(SpreadMethod method,
                                                    const std::vector<double>& pole_hertz, int rate,
                                                    const std::vector<int>& turns);

}  // namespace soundstage
