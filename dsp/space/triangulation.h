#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "space/vector3.h"

namespace soundstage {

/// The sphere cut into triangles between given directions: their convex hull.
class Triangulation {
 public:
  struct Share {
    std::size_t corner;  ///< An index into the directions.
    double weight;
  };

  /// The directions have a length of 1, and do not all lie in one half of the sphere.
  explicit Triangulation(std::vector<Vector3> directions);

  /// The corners round a direction, with weights that add up to 1 and never jump as it moves.
  /// Does not allocate.
  std::array<Share, 3> shares(Vector3 direction) const;

 private:
  struct Face {
    std::array<std::size_t, 3> corners;  ///< Anticlockwise, seen from outside.
    Vector3 normal;
    double height;  ///< Of its plane over the centre.

    double rise(Vector3 point) const { return dot(normal, point) - height; }
  };

  void add_face(std::size_t a, std::size_t b, std::size_t c);
  void add_corner(std::size_t index);

  std::vector<Vector3> corners_;
  std::vector<Face> faces_;
};

}  // namespace soundstage
