#include "effects/ambidecode/speakers/design_space.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// Loudspeakers within this of ear level are one ring.
constexpr double kFlatDegrees = 12;

}  // namespace

DesignSpace::DesignSpace(const Layout& layout, int highest_order, int complete_order)
    : order(highest_order), output_channels(layout.size()) {
  double lowest = 0;
  double highest = 0;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (layout[c].is_lfe()) continue;
    outputs.push_back(c);
    lowest = std::min(lowest, layout[c].elevation_degrees);
    highest = std::max(highest, layout[c].elevation_degrees);
  }
  const bool ring = highest < kFlatDegrees && lowest > -kFlatDegrees;
  flat = ring || complete_order == 0;
  for (const std::size_t c : outputs) {
    speakers.push_back(
        Vector3::toward(layout[c].azimuth_degrees, ring ? 0 : layout[c].elevation_degrees));
  }

  const std::vector<double> front = harmonics(order, Vector3::toward(0));
  acns = channels_in_field(order, flat ? 0 : complete_order);
  for (const std::size_t channel : acns) {
    const int n = order_of_channel(channel);
    scales.push_back(n == 0 ? 1 : flat ? kRoot2 / front[acn(n, n)] : std::sqrt(2 * n + 1));
  }

  if (flat) {
    for (int azimuth = -180; azimuth < 180; azimuth += 4)
      sources.push_back(Vector3::toward(azimuth));
    areas.assign(sources.size(), 1.0 / static_cast<double>(sources.size()));
  } else {
    for (const auto& [direction, weight] : sphere_quadrature(2 * (order / 2) + 12)) {
      sources.push_back(direction);
      areas.push_back(weight);
    }
  }
  for (const Vector3& source : sources) {
    const double elevation = source.elevation_degrees();
    const double floor = lowest < -30 ? -90 : lowest;
    targets.push_back(Vector3::toward(source.azimuth_degrees(), std::max(elevation, floor)));
    const double beyond = std::max(floor - elevation, elevation - highest - 15);
    reach.push_back(1 - 0.95 * ramp(beyond, 0, 25));
  }
  encoded = encode(sources);
}

Matrix DesignSpace::encode(const std::vector<Vector3>& directions) const {
  Matrix rows(directions.size(), acns.size());
  for (std::size_t d = 0; d < directions.size(); ++d) {
    const std::vector<double> all = harmonics(order, directions[d]);
    for (std::size_t h = 0; h < acns.size(); ++h) rows(d, h) = scales[h] * all[acns[h]];
  }
  return rows;
}

std::vector<double> DesignSpace::powers(const Matrix& decoder) const {
  const Matrix gains = encoded * decoder.transposed();
  std::vector<double> each(sources.size());
  for (std::size_t d = 0; d < each.size(); ++d) {
    for (std::size_t s = 0; s < gains.columns(); ++s) each[d] += square(gains(d, s));
  }
  return each;
}

void DesignSpace::normalise(Matrix& decoder) const {
  const std::vector<double> each = powers(decoder);
  double power = 0;
  double weight = 0;
  for (std::size_t d = 0; d < each.size(); ++d) {
    power += areas[d] * reach[d] * each[d];
    weight += areas[d] * reach[d];
  }
  for (double& gain : decoder.values()) gain *= std::sqrt(weight / power);
}

Matrix DesignSpace::expand(const Matrix& decoder) const {
  Matrix gains(output_channels, channels_of_order(order));
  for (std::size_t s = 0; s < outputs.size(); ++s) {
    for (std::size_t h = 0; h < acns.size(); ++h)
      gains(outputs[s], acns[h]) = scales[h] * decoder(s, h);
  }
  return gains;
}

}  // namespace soundstage
