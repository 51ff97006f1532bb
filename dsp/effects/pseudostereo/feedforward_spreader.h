#pragma once

#include <soundstage/pseudostereo.h>

#include "filters/spreader.h"

namespace soundstage {

/// The networks without feedback, for one pair. They use the treble angle alone.
std::unique_ptr<Spreader> make_feedforward_spreader(SpreadMethod method,
                                                    const std::vector<double>& pole_hertz,
                                                    int rate);

}  // namespace soundstage
