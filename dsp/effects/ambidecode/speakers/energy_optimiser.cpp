#include "effects/ambidecode/speakers/energy_optimiser.h"

#include <algorithm>
#include <cmath>

#include "design/minimise.h"
#include "design/units.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

// Weights in the cost, against the square of the energy vector's shortfall along the true
// direction.
constexpr double kShortfall = 0.21;  // of the shortfall itself, which still pulls when it is small
constexpr double kSideways = 1.5;
constexpr double kLevel = 13.5;  // of the square of the power's logarithm
// What the front stage gets on top, as factors.
constexpr double kFrontShortfall = 2.6;
constexpr double kFrontSideways = 2.55;
/// Keeps gains bounded where the layout cannot do what is asked.
constexpr double kEffort = 1e-4;

/// For each loudspeaker, its image in the median plane; empty if one has none.
std::vector<std::size_t> mirror_images(const std::vector<Vector3>& speakers) {
  std::vector<std::size_t> images;
  for (const Vector3& each : speakers) {
    const auto image =
        std::find_if(speakers.begin(), speakers.end(), [&each](const Vector3& other) {
          return dot(other, {each.x, -each.y, each.z}) > 1 - 1e-9;
        });
    if (image == speakers.end()) return {};
    images.push_back(image - speakers.begin());
  }
  for (std::size_t s = 0; s < images.size(); ++s) {
    if (images[images[s]] != s) return {};
  }
  return images;
}

class EnergyCost {
 public:
  explicit EnergyCost(const DesignSpace& space)
      : space_(space),
        images_(mirror_images(space.speakers)),
        transposed_(space.encoded.transposed()),
        decoder_(space.acns.size(), space.speakers.size()),
        gains_(space.sources.size(), space.speakers.size()),
        slopes_(decoder_) {
    for (const Vector3& target : space.targets)
      frontness_.push_back(ramp(degrees(std::acos(std::min(target.x, 1.0))), 62.5, 42.5));
  }

  /// The point is a decoder transposed: harmonics by loudspeakers.
  double operator()(std::span<const double> point, std::span<double> gradient) {
    std::copy(point.begin(), point.end(), decoder_.values().begin());
    multiply(space_.encoded, decoder_, gains_);
    double cost = 0;
    for (std::size_t d = 0; d < gains_.rows(); ++d) cost += weigh_source(d);
    multiply(transposed_, gains_, slopes_);
    for (const double gain : point) cost += kEffort * square(gain);
    slopes_.add(decoder_, 2 * kEffort);

    for (std::size_t h = 0; h < slopes_.rows(); ++h) {
      const std::size_t channel = space_.acns[h];
      const double sign = channel < acn(order_of_channel(channel), 0) ? -1 : 1;
      for (std::size_t s = 0; s < slopes_.columns(); ++s) {
        gradient[h * slopes_.columns() + s] =
            images_.empty() ? slopes_(h, s) : (slopes_(h, s) + sign * slopes_(h, images_[s])) / 2;
      }
    }
    return cost;
  }

 private:
  /// Returns one source's cost, and replaces its gains by the cost's slopes along them.
  double weigh_source(std::size_t d) {
    double power = 1e-12;
    Vector3 energy;
    for (std::size_t s = 0; s < gains_.columns(); ++s) {
      power += square(gains_(d, s));
      energy = energy + square(gains_(d, s)) * space_.speakers[s];
    }
    energy = 1 / power * energy;
    const Vector3 target = space_.targets[d];
    const double shortfall = 1 - dot(energy, target);
    const Vector3 sideways = energy + (shortfall - 1) * target;
    const double level = std::log(power);

    const double weight = space_.areas[d] * space_.reach[d];
    const double of_shortfall = weight * (1 + kFrontShortfall * frontness_[d]);
    const double of_sideways = weight * kSideways * (1 + kFrontSideways * frontness_[d]);
    const double of_level = weight * kLevel;
    const Vector3 along_energy =
        -of_shortfall * (2 * shortfall + kShortfall) * target + 2 * of_sideways * sideways;
    const double common = 2 * of_level * level - dot(along_energy, energy);
    for (std::size_t s = 0; s < gains_.columns(); ++s)
      gains_(d, s) *= 2 / power * (dot(along_energy, space_.speakers[s]) + common);
    return of_shortfall * shortfall * (shortfall + kShortfall) +
           of_sideways * dot(sideways, sideways) + of_level * square(level);
  }

  const DesignSpace& space_;
  std::vector<std::size_t> images_;
  std::vector<double> frontness_;
  Matrix transposed_;
  Matrix decoder_;
  Matrix gains_;
  Matrix slopes_;
};

}  // namespace

double optimise_energy(const DesignSpace& space, Matrix& decoder) {
  // Large problems start close to their best, and get fewer steps.
  const auto work = static_cast<double>(space.sources.size() * decoder.values().size());
  const int steps = static_cast<int>(std::clamp(3e7 / work, 100.0, 400.0));
  Matrix transposed = decoder.transposed();
  const double cost = minimise(EnergyCost(space), transposed.values(), steps);
  decoder = transposed.transposed();
  return cost;
}

}  // namespace soundstage
