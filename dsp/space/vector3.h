#pragma once

#include <soundstage/layout.h>

#include <vector>

namespace soundstage {

/// x points to the front, y to the left and z up.
struct Vector3 {
  double x = 0;
  double y = 0;
  double z = 0;

  /// Of length 1.
  static Vector3 toward(double azimuth_degrees, double elevation_degrees = 0);

  double length() const;
  double azimuth_degrees() const;
  double elevation_degrees() const;
};

constexpr Vector3 operator+(Vector3 a, Vector3 b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
constexpr Vector3 operator*(double gain, Vector3 v) {
  return {gain * v.x, gain * v.y, gain * v.z};
}
constexpr double dot(Vector3 a, Vector3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
constexpr Vector3 operator-(Vector3 a, Vector3 b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
constexpr Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vector3 normalised(Vector3 v) {
  return 1 / v.length() * v;
}

inline Vector3 direction_of(const Loudspeaker& speaker) {
  return Vector3::toward(speaker.azimuth_degrees, speaker.elevation_degrees);
}

/// Directions that cover the sphere evenly, on a Fibonacci spiral.
std::vector<Vector3> even_directions(std::size_t count);

}  // namespace soundstage
