#include "effects/stagemixer/bus_plan.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {
namespace {

constexpr std::size_t kBankPairs = 4;
constexpr std::size_t kBankBuses = 2 * kBankPairs;

constexpr std::size_t kMainBank = 0;
constexpr std::size_t kPressureBank = 1;  // on three or four loudspeakers
constexpr std::size_t kEBank = 1;         // in BEF
constexpr std::size_t kFBank = 2;

/// In stereo a loudspeaker stands at 30 real degrees, and at 45 in the network.
constexpr double kLoudspeakerDegrees = 30;
constexpr double kNetworkDegreesEach = 1.5;

// The BEF panning law of US 5,594,800.
constexpr double kSteadyingSlope = 3.25;  // k_G
constexpr double kStageDegrees = 60;

/// 1 within the patent's stage, and fading out over the next 10 degrees.
double within_stage(double degrees_from_middle) {
  return ramp(std::abs(std::remainder(degrees_from_middle, 360)), kStageDegrees + 10,
              kStageDegrees);
}

/// The gains that the law leaves to be chosen for each source.
struct BefGains {
  double e;  // k_E
  double f;  // k_F and k_B
};

/// A point gets the patent's typical gains. They draw the middle half of the stage into the centre
/// loudspeaker, which would undo a spread and make its level uneven. So as a source grows to fill
/// that half, E lets go of it, and F keeps all of its swing on its own stage.
BefGains bef_gains(double spread_degrees) {
  const double size = ramp(spread_degrees, 0, kStageDegrees / 2);
  return {1 - size, (1 + size) / 2};
}

/// Puts a pair of gains on a bank, spread by a number of steps that need not be whole.
void send(BusPlan::Gains& gains, std::size_t bank, double steps, double first, double second) {
  for (std::size_t pair = 0; pair < kBankPairs; ++pair) {
    double weight = 1;  // Lagrange's
    for (std::size_t other = 0; other < kBankPairs; ++other) {
      if (other != pair)
        weight *= (steps - static_cast<double>(other)) /
                  (static_cast<double>(pair) - static_cast<double>(other));
    }
    gains[bank * kBankBuses + 2 * pair] = weight * first;
    gains[bank * kBankBuses + 2 * pair + 1] = weight * second;
  }
}

}  // namespace

BusPlan::BusPlan(MixerOutput output) : output_(output) {
  if (!is_field() && output != MixerOutput::kStereo) bearings_.emplace(layout());
}

std::size_t BusPlan::banks() const {
  if (output_ == MixerOutput::kBefFormat) return 3;
  return bearings_ ? 2 : 1;
}

std::size_t BusPlan::reflection_bus() const {
  return banks() * kBankBuses + (is_field() ? 2 : 0);
}

std::vector<std::vector<int>> BusPlan::turns() const {
  std::vector<int> first(reflection_bus() / 2);
  for (std::size_t pair = 0; pair < banks() * kBankPairs; ++pair)
    first[pair] = static_cast<int>(pair % kBankPairs);
  if (!bearings_) return {first};

  // The law needs twice the turn. W is turned there and back, which leaves it exactly in phase.
  std::vector<int> second = first;
  for (std::size_t pair = 0; pair < kBankPairs; ++pair)
    second[kPressureBank * kBankPairs + pair] *= -1;
  return {first, second};
}

Layout BusPlan::layout() const {
  if (output_ == MixerOutput::kAmbix) return Layout::unpositioned(4, Content::kAmbix);
  if (is_field()) return Layout::unpositioned(5);
  if (output_ == MixerOutput::kStereo) return Layout::named("stereo");
  return Layout::named(output_ == MixerOutput::kThreeFront ? "3.0" : "4-front");
}

Matrix BusPlan::to_output() const {
  Matrix gains(layout().size(), reflection_bus());
  const auto play = [&gains](std::size_t bank, const Matrix& pair_gains) {
    for (std::size_t pair = 0; pair < kBankPairs; ++pair)
      gains.place(pair_gains, 0, bank * kBankBuses + 2 * pair);
  };
  const std::size_t w = banks() * kBankBuses;
  if (bearings_) {
    const Matrix law = three_speaker_law(layout());
    play(kMainBank, law * Matrix::identity(3, 2));
    play(kPressureBank, law * Matrix{{0, 0}, {0, 0}, {1, 0}});
  } else if (output_ == MixerOutput::kStereo) {
    play(kMainBank, Matrix::identity(2));
  } else if (output_ == MixerOutput::kAmbix) {
    play(kMainBank, {{0, 0}, {1, 0}, {0, 0}, {0, 1}});
    gains(0, w) = 1;
  } else {
    // On a stage, E and F are mixes of W, X and Y, so they swing as those do.
    play(kMainBank, {{0, 0}, {0, kRoot2}, {kRoot2, 0}});
    play(kEBank, {{0, 0}, {0, 0}, {0, 0}, {0, kSteadyingSlope}});
    play(kFBank, {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {kRoot2, 0}});
    gains.place({{1, 0}, {0, 0}, {0, 0}, {0, 1 - kSteadyingSlope}}, 0, w);
  }
  return gains;
}

double BusPlan::reach_degrees() const {
  return bearings_ ? bearings_->reach_degrees() : kLoudspeakerDegrees;
}

BusPlan::Gains BusPlan::pan(double azimuth_degrees, double spread_degrees) const {
  if (is_field()) return pan_in_field(azimuth_degrees, spread_degrees);
  Gains gains{};
  if (bearings_) {
    const double bearing = radians(bearings_->bearing_for(azimuth_degrees));
    const double steps = std::min(bearings_->bearing_for(spread_degrees) / (2 * kSpreadStepDegrees),
                                  kBankPairs - 1.0);
    send(gains, kMainBank, steps, std::sin(bearing), std::cos(bearing));
    send(gains, kPressureBank, steps, 1, 0);
    return gains;
  }
  const auto in_network = [](double real) {
    return kNetworkDegreesEach * std::clamp(real, -kLoudspeakerDegrees, kLoudspeakerDegrees);
  };
  const double angle = radians(45 + in_network(azimuth_degrees));
  send(gains, kMainBank, in_network(spread_degrees) / kSpreadStepDegrees, std::sin(angle),
       std::cos(angle));
  return gains;
}

BusPlan::Gains BusPlan::pan_in_field(double azimuth_degrees, double spread_degrees) const {
  // Two all-passes turn by 2 atan(g / (1 - g^2 / 2)) at most, where a step is 2g.
  const double t = std::tan(radians(spread_degrees) / 2);
  const double steps = degrees(4 * t / (1 + std::sqrt(1 + 2 * t * t))) / kSpreadStepDegrees;
  const double y = std::sin(radians(azimuth_degrees));
  const double x = std::cos(radians(azimuth_degrees));
  const std::size_t w = banks() * kBankBuses;

  Gains gains{};
  gains[w] = 1;
  send(gains, kMainBank, steps, y, x);
  if (output_ == MixerOutput::kBefFormat) {
    const BefGains chosen = bef_gains(spread_degrees);
    const double front = within_stage(azimuth_degrees);
    const double e = chosen.e * front;
    const double f = chosen.f * (front - within_stage(azimuth_degrees - 180));
    send(gains, kEBank, steps, e * y, e * x);
    send(gains, kFBank, steps, f * y, f * x);
    gains[w + 1] = e;
  }
  return gains;
}

}  // namespace soundstage
