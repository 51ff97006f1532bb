#include "space/hrtf_set.h"

#include <algorithm>
#include <cmath>

namespace soundstage {

std::size_t HrtfSet::Measurement::onset() const {
  const auto size = [this](std::size_t n) {
    return std::max(std::abs(ears[0].response[n]), std::abs(ears[1].response[n]));
  };
  float peak = 0;
  for (std::size_t n = 0; n < ears[0].response.size(); ++n) peak = std::max(peak, size(n));
  std::size_t frame = 0;
  while (size(frame) < peak / 10) ++frame;
  return frame;
}

const HrtfSet::Measurement& HrtfSet::nearest(Vector3 direction) const {
  return *std::max_element(measurements.begin(), measurements.end(),
                           [direction](const auto& a, const auto& b) {
                             return dot(a.direction, direction) < dot(b.direction, direction);
                           });
}

}  // namespace soundstage
