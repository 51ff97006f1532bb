#include "effects/ambidecode/phased/equations.h"

#include "design/units.h"
#include "design/validation.h"
#include "filters/quadrature_network.h"

namespace soundstage::phased {
namespace {

using namespace std::complex_literals;

/// Both the plain and the leading channels go through `gains` first.
Matrix after(const ComplexGains& outer, const Matrix& gains) {
  Matrix both(2 * gains.rows(), 2 * gains.columns());
  both.place(gains, 0, 0);
  both.place(gains, gains.rows(), gains.columns());
  return QuadratureNetwork::real_form(outer) * both;
}

/// UHJ is published for W, X, Y, Z, with the last three 3 dB above SN3D.
Matrix to_published() {
  return {{1, 0, 0, 0}, {0, 0, 0, kRoot2}, {0, kRoot2, 0, 0}, {0, 0, kRoot2, 0}};
}
Matrix from_published() {
  return {{1, 0, 0, 0}, {0, 0, kRootHalf, 0}, {0, 0, 0, kRootHalf}, {0, kRootHalf, 0, 0}};
}

/// From left, right, T and Q to their sum, their difference, T and Q.
Matrix sum_and_difference(std::size_t channels, double gain = 1) {
  Matrix gains = Matrix::identity(channels);
  gains.place({{1, 1}, {1, -1}}, 0, 0, gain);
  return gains;
}

void require_count(const char* system, std::size_t channels, std::size_t most) {
  if (channels >= 2 && channels <= most) return;
  refuse(system, " has 2 to ", most, " channels, not ", channels,
         "; check the format and the caps");
}

}  // namespace

Matrix uhj_encoder(std::size_t channels) {
  require_count("UHJ", channels, 4);
  const ComplexGains gains{{0.9396926, 0.1855740, 0, 0},
                           {-0.3420201i, 0.5098604i, 0.6554516, 0},
                           {-0.1432i, 0.6512i, -0.7071068, 0},
                           {0, 0, 0, 0.9772}};
  return Matrix::identity(channels, 4) * sum_and_difference(4, 0.5) * after(gains, to_published());
}

Matrix uhj_decoder(std::size_t channels) {
  require_count("UHJ", channels, 4);
  if (channels == 2) {
    return from_published() * after({{0.982, 0.164i}, {0.419, -0.828i}, {0.385i, 0.763}, {0, 0}},
                                    sum_and_difference(2));
  }
  const ComplexGains gains{{0.981532, 0.197484 * 0.828331i, 0.197484 * 0.767820i, 0},
                           {0.418496, -0.828331i, -0.767820i, 0},
                           {0.186633i, 0.795968, -0.676392, 0},
                           {0, 0, 0, 1.023332}};
  return from_published() * after(gains, sum_and_difference(4) * Matrix::identity(4, channels));
}

Matrix umx_encoder(std::size_t channels) {
  require_count("UMX", channels, 3);
  return Matrix::identity(channels, 3) *
         QuadratureNetwork::real_form({{1, 0, 0, 0}, {0, -1i, 0, 1}, {0, 1i, 0, 1}});
}

Matrix umx_decoder(std::size_t channels) {
  require_count("UMX", channels, 3);
  return after({{1, 0, 0}, {0, 0.5i, -0.5i}, {0, 0, 0}, {0, 0.5, 0.5}},
               Matrix::identity(3, channels));
}

Matrix super_stereo_sum() {
  return from_published() *
         after({{0.6098637, 0}, {0.8624776, 0}, {-0.2156194i, 0}, {0, 0}}, sum_and_difference(2));
}

Matrix super_stereo_difference() {
  return from_published() *
         after({{0, -0.6896511i}, {0, 0.7626955i}, {0, 1.6822415}, {0, 0}}, sum_and_difference(2));
}

Matrix leading(const Matrix& gains) {
  const std::size_t channels = gains.columns() / 2;
  Matrix turn(2 * channels, 2 * channels);
  turn.place(Matrix::identity(channels), 0, channels);
  turn.place(Matrix::identity(channels), channels, 0, -1);
  return gains * turn;
}

}  // namespace soundstage::phased
