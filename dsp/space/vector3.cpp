#include "space/vector3.h"

#include <cmath>

#include "core/units.h"

namespace soundstage {

Vector3 Vector3::toward(double azimuth_degrees, double elevation_degrees) {
  const double azimuth = radians(azimuth_degrees);
  const double elevation = radians(elevation_degrees);
  return {std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
          std::sin(elevation)};
}

double Vector3::length() const {
  return std::hypot(x, y, z);
}

double Vector3::azimuth_degrees() const {
  return degrees(std::atan2(y, x));
}

double Vector3::elevation_degrees() const {
  return degrees(std::atan2(z, std::hypot(x, y)));
}

}  // namespace soundstage
