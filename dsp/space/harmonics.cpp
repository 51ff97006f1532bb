#include "space/harmonics.h"

#include <cmath>
#include <complex>

#include "design/units.h"

namespace soundstage {

std::vector<std::size_t> channels_in_field(int order, int complete_order) {
  std::vector<std::size_t> channels;
  for (int n = 0; n <= order; ++n) {
    for (int m = -n; m <= n; ++m) {
      if (n <= complete_order || std::abs(m) == n) channels.push_back(acn(n, m));
    }
  }
  return channels;
}

std::vector<double> harmonics(int order, Vector3 direction) {
  std::vector<double> gains(channels_of_order(order));
  // Powers of x + jy carry both the azimuth and the powers of the elevation's cosine.
  std::complex<double> around = 1;
  double first = 1;
  for (int m = 0; m <= order; ++m) {
    double before = 0;
    double now = m == 0 ? 1 : first * kRoot2;
    for (int n = m; n <= order; ++n) {
      gains[acn(n, -m)] = now * around.imag();
      gains[acn(n, m)] = now * around.real();
      const double next = ((2 * n + 1) * direction.z * now - std::sqrt(n * n - m * m) * before) /
                          std::sqrt((n + 1) * (n + 1) - m * m);
      before = now;
      now = next;
    }
    around *= std::complex(direction.x, direction.y);
    first *= std::sqrt((2 * m + 1) / (2.0 * m + 2));
  }
  return gains;
}

Matrix encoding(int order, const std::vector<Vector3>& directions) {
  Matrix gains(channels_of_order(order), directions.size());
  for (std::size_t d = 0; d < directions.size(); ++d) {
    const std::vector<double> column = harmonics(order, directions[d]);
    for (std::size_t c = 0; c < column.size(); ++c) gains(c, d) = column[c];
  }
  return gains;
}

double legendre(int degree, double x) {
  double before = 0;
  double now = 1;
  for (int n = 0; n < degree; ++n) {
    const double next = ((2 * n + 1) * x * now - n * before) / (n + 1);
    before = now;
    now = next;
  }
  return now;
}

std::vector<double> legendre_roots(int degree) {
  std::vector<double> roots;
  for (int i = 0; i < degree; ++i) {
    double x = std::cos(kPi * (i + 0.75) / (degree + 0.5));
    for (int newton_step = 0; newton_step < 8; ++newton_step) {
      x -= legendre(degree, x) * (1 - x * x) /
           (degree * (legendre(degree - 1, x) - x * legendre(degree, x)));
    }
    roots.push_back(x);
  }
  return roots;
}

std::vector<WeightedDirection> sphere_quadrature(int order) {
  // Gauss-Legendre rings, with evenly spaced points on each.
  const int rings = order + 1;
  const int points = 2 * rings;
  std::vector<WeightedDirection> grid;
  for (const double z : legendre_roots(rings)) {
    const double weight = (1 - z * z) / square(rings * legendre(rings - 1, z)) / points;
    for (int p = 0; p < points; ++p) {
      grid.push_back({Vector3::toward(360.0 * p / points, degrees(std::asin(z))), weight});
    }
  }
  return grid;
}

Matrix field_rotation(int order, Vector3 (*turn)(Vector3)) {
  Matrix gains(channels_of_order(order), channels_of_order(order));
  for (const auto& [direction, weight] : sphere_quadrature(order)) {
    const std::vector<double> from = harmonics(order, direction);
    const std::vector<double> to = harmonics(order, turn(direction));
    for (int n = 0; n <= order; ++n) {
      for (std::size_t r = acn(n, -n); r <= acn(n, n); ++r) {
        for (std::size_t c = acn(n, -n); c <= acn(n, n); ++c)
          gains(r, c) += (2 * n + 1) * weight * to[r] * from[c];
      }
    }
  }
  return gains;
}

Vector3 y_to_z(Vector3 v) {
  return {v.z, v.x, v.y};
}

}  // namespace soundstage
