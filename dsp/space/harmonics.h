#pragma once

#include <cstddef>
#include <vector>

#include "design/matrix.h"
#include "space/vector3.h"

// Spherical harmonics in ACN order and SN3D scale, which is AmbiX.

namespace soundstage {

inline constexpr int kMaxOrder = 7;

constexpr std::size_t channels_of_order(int order) {
  return (order + 1) * (order + 1);
}
/// `index` runs from -order to order; the negative ones are the sines of the azimuth.
constexpr std::size_t acn(int order, int index) {
  return order * order + order + index;
}
constexpr int order_of_channel(std::size_t channel) {
  int order = 0;
  while (channels_of_order(order) <= channel) ++order;
  return order;
}

/// The channels of a field that has every harmonic up to `complete_order`, and above it only those
/// of the azimuth.
std::vector<std::size_t> channels_in_field(int order, int complete_order);

/// The gain of each channel for a source in that direction, which has length 1.
std::vector<double> harmonics(int order, Vector3 direction);

/// The same as a matrix, with a column for each direction.
Matrix encoding(int order, const std::vector<Vector3>& directions);

/// The Legendre polynomial of that degree.
double legendre(int degree, double x);
/// Its roots, from the largest down.
std::vector<double> legendre_roots(int degree);

struct WeightedDirection {
  Vector3 direction;
  double weight;
};

/// Directions whose weights add up to 1, and average any product of two harmonics of up to that
/// order exactly.
std::vector<WeightedDirection> sphere_quadrature(int order);

/// Moves every source from `direction` to `turn(direction)`, which is a rotation.
Matrix field_rotation(int order, Vector3 (*turn)(Vector3));

/// The rotation by a third of a turn that takes y to z. Between it and its transpose, a turn about
/// the vertical axis is a pitch.
Vector3 y_to_z(Vector3 v);

}  // namespace soundstage
