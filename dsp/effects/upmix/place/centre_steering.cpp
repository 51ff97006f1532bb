#include "effects/upmix/place/centre_steering.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "design/units.h"
#include "effects/upmix/place/loudspeakers.h"
#include "space/front_stage.h"

namespace soundstage {
namespace {

constexpr std::size_t kStems = 3;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void normalise(std::span<double> gains) {
  const double scale = 1 / std::sqrt(dot(gains, gains) + 1e-30);
  for (double& gain : gains) gain *= scale;
}

/// The patent's multiple of the pan angle, projected on each loudspeaker's axis.
void pan(double leftward, std::span<double> gains) {
  const double place =
      std::acos(std::clamp(leftward, -1.0, 1.0)) / kPi * static_cast<double>(gains.size() - 1);
  const std::size_t left = std::min(static_cast<std::size_t>(place), gains.size() - 2);
  const double between = (place - static_cast<double>(left)) * kPi / 2;
  gains[left] = std::cos(between);
  gains[left + 1] = std::sin(between);
}

}  // namespace

std::optional<CentreSteering> CentreSteering::of(const UpmixSettings& design,
                                                 const Layout& output) {
  if (design.centers == Centers::kOne || long_row_of(output).empty()) return std::nullopt;
  return CentreSteering(output);
}

CentreSteering::CentreSteering(const Layout& output)
    : fronts_(long_row_of(output)),
      widening_(fronts_.size(), kStems),
      corrections_(fronts_.size(), kStems) {
  const Matrix all = front_stem_gains(output);
  for (std::size_t f = 0; f < fronts_.size(); ++f) {
    for (std::size_t s = 0; s < kStems; ++s) widening_(f, s) = all(fronts_[f], s);
  }
}

const Matrix& CentreSteering::corrections(const Source& source) {
  // Just into antiphase, a source is still at an end of the row. Further on it has no place there.
  const double strength = source.strength * ramp(source.forward, -0.5, 0);
  corrections_.clear();
  if (strength == 0) return corrections_;

  std::array<double, kMostFrontSpeakers> widened{};
  std::array<double, kMostFrontSpeakers> steered{};
  const std::span from(widened.data(), fronts_.size());
  const std::span to(steered.data(), fronts_.size());
  for (std::size_t f = 0; f < from.size(); ++f)
    from[f] = dot(source.stems, widening_.values().subspan(f * kStems, kStems));
  normalise(from);
  pan(source.forward < 0 ? std::copysign(1.0, source.leftward) : source.leftward, to);
  const double signed_strength = std::copysign(strength, dot(from, to));
  for (std::size_t f = 0; f < to.size(); ++f)
    to[f] = (1 - strength) * from[f] + signed_strength * to[f];
  normalise(to);

  const double closeness = 1 + dot(from, to);
  for (std::size_t s = 0; s < kStems; ++s) {
    double along_from = 0;
    double along_both = 0;
    for (std::size_t f = 0; f < from.size(); ++f) {
      along_from += from[f] * widening_(f, s);
      along_both += (from[f] + to[f]) * widening_(f, s);
    }
    along_both /= closeness;
    for (std::size_t f = 0; f < from.size(); ++f)
      corrections_(f, s) = 2 * along_from * to[f] - along_both * (from[f] + to[f]);
  }
  return corrections_;
}

}  // namespace soundstage
