#include "space/vector3.h"

#include <cmath>

#include "design/units.h"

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

std::vector<Vector3> even_directions(std::size_t count) {
  std::vector<Vector3> directions(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto step = static_cast<double>(i);
    const double height = (2 * step + 1) / static_cast<double>(count) - 1;
    directions[i] = Vector3::toward(step * 360 * std::numbers::phi, degrees(std::asin(height)));
  }
  return directions;
}

}  // namespace soundstage
