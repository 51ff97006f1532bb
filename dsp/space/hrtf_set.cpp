#include "space/hrtf_set.h"

#include <algorithm>

namespace soundstage {

const HrtfSet::Measurement& HrtfSet::nearest(Vector3 direction) const {
  return *std::max_element(measurements.begin(), measurements.end(),
                           [direction](const auto& a, const auto& b) {
                             return dot(a.direction, direction) < dot(b.direction, direction);
                           });
}

}  // namespace soundstage
