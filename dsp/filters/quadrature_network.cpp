#include "filters/quadrature_network.h"

#include <array>
#include <cmath>

#include "core/control_clock.h"

namespace soundstage {
namespace {

constexpr std::size_t kPoles = 16;

/// Jacobi's amplitude at that share of a quarter period, for the complementary modulus, by the
/// arithmetic-geometric mean (Abramowitz and Stegun, 16.4).
double jacobi_amplitude(double share, double complementary_modulus) {
  std::array<double, 10> ratios{};
  double a = 1;
  double b = complementary_modulus;
  for (double& ratio : ratios) {
    ratio = (a - b) / (a + b);
    b = std::sqrt(a * b);
    a = a / (1 + ratio);
  }
  double angle = std::ldexp(share * kPi / 2, ratios.size());
  for (std::size_t i = ratios.size(); i-- > 0;)
    angle = (angle + std::asin(ratios[i] * std::sin(angle))) / 2;
  return angle;
}

}  // namespace

// Poles spaced by the elliptic tangent, and dealt to the two all-passes in turn, give the least
// ripple in their difference. The bilinear transform keeps that.
QuadratureNetwork::QuadratureNetwork(std::size_t channels, int rate)
    : twice_(2 * channels),
      allpasses_(2 * channels, kPoles / 4),
      shifted_(2 * channels, kBlockFrames) {
  const double low = Section::warp(20, rate);
  const double high = Section::warp(std::min(20000.0, 0.46 * rate), rate);
  const auto pole = [&](std::size_t index) {
    return low *
           std::tan(jacobi_amplitude((static_cast<double>(index) + 0.5) / kPoles, low / high));
  };
  for (std::size_t lane = 0; lane < twice_.size(); ++lane) {
    for (std::size_t s = 0; s < kPoles / 4; ++s) {
      const std::size_t first = 4 * s + lane / channels;
      const double corner = std::sqrt(pole(first) * pole(first + 2));
      allpasses_.set(lane, s, Section::allpass(corner, (pole(first) + pole(first + 2)) / corner));
    }
  }
}

Matrix QuadratureNetwork::real_form(const ComplexGains& gains) {
  const std::size_t channels = gains[0].size();
  Matrix real(gains.size(), 2 * channels);
  for (std::size_t r = 0; r < gains.size(); ++r) {
    for (std::size_t c = 0; c < channels; ++c) {
      real(r, c) = gains[r][c].real();
      real(r, channels + c) = gains[r][c].imag();
    }
  }
  return real;
}

Input QuadratureNetwork::process(Input in) {
  for (std::size_t c = 0; c < in.channels(); ++c) twice_[c] = twice_[in.channels() + c] = in[c];
  allpasses_.process({twice_.data(), twice_.size(), in.frames()}, shifted_.view(in.frames()));
  return shifted_.view(in.frames());
}

}  // namespace soundstage
