#include "effects/stagemixer/bus_plan.h"

#include <algorithm>
#include <cmath>

#include "core/units.h"
#include "space/widening.h"

namespace soundstage {
namespace {

constexpr std::size_t kSpreadPairs = 4;
constexpr std::size_t kW = 8;
constexpr std::size_t kE = 9;
constexpr std::size_t kF = 10;

/// A loudspeaker stands at 30 real degrees, and at 45 in the network.
constexpr double kLoudspeakerDegrees = 30;
constexpr double kNetworkDegreesEach = 1.5;

/// 1 within the patent's stage of 60 degrees either way, and fading out over the next 10.
double within_stage(double degrees_from_middle) {
  return ramp(std::abs(std::remainder(degrees_from_middle, 360)), 70, 60);
}

}  // namespace

std::vector<int> BusPlan::turns() const {
  std::vector<int> turns{0, 1, 2, 3};
  turns.resize(reflection_bus() / 2);
  return turns;
}

Layout BusPlan::layout() const {
  if (is_field()) return Layout::unpositioned(output_ == MixerOutput::kAmbix ? 4 : 5);
  return Layout::named(output_ == MixerOutput::kStereo ? "stereo" : "3.0");
}

Matrix BusPlan::to_output() const {
  Matrix sums(2, reflection_bus());
  for (std::size_t pair = 0; pair < kSpreadPairs; ++pair)
    sums.place(Matrix::identity(2), 0, 2 * pair);
  if (!is_field()) return route_widening(Layout::named("stereo"), layout(), 2) * sums;

  // The pairs are Y and X.
  const bool ambix = output_ == MixerOutput::kAmbix;
  Matrix gains = (ambix ? Matrix{{0, 0}, {1, 0}, {0, 0}, {0, 1}}
                        : Matrix{{0, 0}, {0, kRoot2}, {kRoot2, 0}, {0, 0}, {0, 0}}) *
                 sums;
  gains(0, kW) = 1;
  if (!ambix) gains(3, kE) = gains(4, kF) = 1;
  return gains;
}

BusPlan::Gains BusPlan::pan(double azimuth_degrees, double spread_degrees) const {
  Gains gains{};
  double angle = radians(azimuth_degrees);
  double steps = 0;
  if (is_field()) {
    // Two all-passes turn by 2 atan(g / (1 - g^2 / 2)) at most, where a step is 2g.
    const double t = std::tan(radians(spread_degrees) / 2);
    steps = degrees(4 * t / (1 + std::sqrt(1 + 2 * t * t))) / kSpreadStepDegrees;
    gains[kW] = 1;
  } else {
    const auto in_network = [](double real) {
      return kNetworkDegreesEach * std::clamp(real, -kLoudspeakerDegrees, kLoudspeakerDegrees);
    };
    angle = radians(45 + in_network(azimuth_degrees));
    steps = in_network(spread_degrees) / kSpreadStepDegrees;
  }
  if (output_ == MixerOutput::kBefFormat) {
    // US 5,594,800, with k_G = 3.25, k_E = 1 and k_F = k_B = 0.5.
    gains[kE] = within_stage(azimuth_degrees) * (1 - 3.25 * (1 - std::cos(angle)));
    gains[kF] = (within_stage(azimuth_degrees) - within_stage(azimuth_degrees - 180)) * kRootHalf *
                std::sin(angle);
  }

  for (std::size_t pair = 0; pair < kSpreadPairs; ++pair) {
    double weight = 1;  // Lagrange's
    for (std::size_t other = 0; other < kSpreadPairs; ++other) {
      if (other != pair)
        weight *= (steps - static_cast<double>(other)) /
                  (static_cast<double>(pair) - static_cast<double>(other));
    }
    gains[2 * pair] = weight * std::sin(angle);
    gains[2 * pair + 1] = weight * std::cos(angle);
  }
  return gains;
}

}  // namespace soundstage
