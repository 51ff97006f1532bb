#pragma once

#include "space/localisation.h"

namespace soundstage {

constexpr Vector3 operator-(Vector3 a, Vector3 b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

constexpr Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vector3 normalised(Vector3 v) {
  return 1 / v.length() * v;
}

}  // namespace soundstage
