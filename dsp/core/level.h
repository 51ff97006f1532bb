#pragma once

#include "core/units.h"
#include "core/validation.h"

namespace soundstage {

/// Of a level that is held to its range, and is off at the bottom of it.
inline double gain_of_level(double level_db, Range range) {
  const double held = held_to(range, level_db);
  return held > range.min ? amplitude_from_db(held) : 0;
}

}  // namespace soundstage
