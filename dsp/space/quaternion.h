#pragma once

#include <array>
#include <cmath>

#include "design/units.h"

namespace soundstage {

/// The scalar part, then x, y and z.
using Quaternion = std::array<double, 4>;

/// The turn of a scene about z by yaw, then about y by minus pitch, then about x by roll.
inline Quaternion turn_of(double yaw_degrees, double pitch_degrees, double roll_degrees) {
  const auto half = [](double angle) {
    return std::array{std::cos(radians(angle) / 2), std::sin(radians(angle) / 2)};
  };
  const auto [cz, sz] = half(yaw_degrees);
  const auto [cy, sy] = half(-pitch_degrees);
  const auto [cx, sx] = half(roll_degrees);
  return {cx * cy * cz - sx * sy * sz, sx * cy * cz + cx * sy * sz, cx * sy * cz - sx * cy * sz,
          cx * cy * sz + sx * sy * cz};
}

}  // namespace soundstage
