#include "effects/ambidecode/speakers/decoder_design.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/design_cache.h"
#include "design/linear_algebra.h"
#include "design/units.h"
#include "effects/ambidecode/speakers/design_space.h"
#include "effects/ambidecode/speakers/energy_optimiser.h"
#include "effects/ambidecode/speakers/front_decoders.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// The textbook weight of order `n`, on a circle or a sphere.
double order_weight(Weighting weighting, const DesignSpace& space, int n) {
  const int top = space.order;
  if (weighting == Weighting::kBasic) return 1;
  if (weighting == Weighting::kMaxRe) {
    return space.flat ? std::cos(n * kPi / (2 * top + 2)) : legendre(n, legendre_roots(top + 1)[0]);
  }
  double weight = 1;
  for (int k = 1; k <= n; ++k) weight *= (top - k + 1.0) / (top + k + (space.flat ? 0 : 1));
  return weight;
}

Matrix weighted(Matrix decoder, Weighting weighting, const DesignSpace& space) {
  for (std::size_t h = 0; h < decoder.columns(); ++h) {
    const double weight = order_weight(weighting, space, order_of_channel(space.acns[h]));
    for (std::size_t s = 0; s < decoder.rows(); ++s) decoder(s, h) *= weight;
  }
  space.normalise(decoder);
  return decoder;
}

/// Whether sampling the field at the loudspeakers already gives every source the same power and an
/// energy vector that points right at it. Nothing improves on that without favouring a direction.
bool is_regular(const DesignSpace& space) {
  const Matrix gains =
      space.encoded * weighted(space.encode(space.speakers), Weighting::kMaxRe, space).transposed();
  for (std::size_t d = 0; d < gains.rows(); ++d) {
    double power = 0;
    Vector3 energy;
    for (std::size_t s = 0; s < gains.columns(); ++s) {
      power += square(gains(d, s));
      energy = energy + square(gains(d, s)) * space.speakers[s];
    }
    if (std::abs(power - 1) > 0.01 ||
        dot(energy, space.sources[d]) < std::cos(radians(0.5)) * energy.length())
      return false;
  }
  return true;
}

/// All-round decoding: a dense ring or sphere of virtual loudspeakers, each panned onto the nearest
/// real ones. The panning needs no triangulation, so no layout can defeat it.
Matrix all_round(const DesignSpace& space) {
  const double focus = 4 + static_cast<double>(space.speakers.size());
  Matrix panned(space.speakers.size(), space.sources.size());
  for (std::size_t d = 0; d < space.sources.size(); ++d) {
    double power = 0;
    for (std::size_t s = 0; s < panned.rows(); ++s) {
      power += square(panned(s, d) = std::exp(focus * dot(space.speakers[s], space.targets[d])));
    }
    for (std::size_t s = 0; s < panned.rows(); ++s)
      panned(s, d) *= space.areas[d] / std::sqrt(power);
  }
  return panned * space.encoded;
}

/// A higher order has poor local minima, so on a ring it is also started from the order below.
Matrix optimised(const DecoderRequest& request, const DesignSpace& space) {
  Matrix best = weighted(all_round(space), Weighting::kMaxRe, space);
  const double cost = optimise_energy(space, best);
  if (space.flat && space.order > 1) {
    Matrix grown(best.rows(), best.columns());
    grown.place(optimised(request, {request.layout, space.order - 1, request.complete_order}), 0,
                0);
    if (optimise_energy(space, grown) < cost) best = grown;
  }
  space.normalise(best);
  return best;
}

/// The decoder nearest to `start` that gives every source the right velocity for its pressure, as
/// far as the layout can without unreasonable gains.
Matrix with_true_velocity(const Matrix& start, const DesignSpace& space) {
  // Pressure, and the velocity along y, z and x: the first four channels of AmbiX.
  Matrix measure(4, space.speakers.size());
  for (std::size_t s = 0; s < measure.columns(); ++s) {
    const std::vector<double> first_order = harmonics(1, space.speakers[s]);
    for (std::size_t k = 0; k < 4; ++k) measure(k, s) = k == 2 && space.flat ? 0 : first_order[k];
  }
  Matrix missing(4, start.columns());
  const Matrix given = measure * start;
  for (std::size_t h = 0; h < space.acns.size() && space.acns[h] < 4; ++h)
    missing(space.acns[h], h) = given(0, 0) / space.scales[h];
  missing.add(given, -1);

  Matrix decoder = start;
  decoder.add(pseudo_inverse(measure, 0.2) * missing, 1);
  space.normalise(decoder);
  return decoder;
}

/// A ring hears only W from overhead, which at a high order is little. Second order tells the
/// height: (W + 2R) / 3 is the square of the elevation's sine, so adding it changes nothing on the
/// horizon.
void lift_overhead(Matrix& decoder) {
  double power = 0;
  for (std::size_t s = 0; s < decoder.rows(); ++s) power += square(decoder(s, 0));
  const double more = 1 / std::sqrt(power) - 1;
  for (std::size_t s = 0; s < decoder.rows(); ++s) {
    decoder(s, acn(2, 0)) += 2 * more * decoder(s, 0) / 3;
    decoder(s, 0) += more * decoder(s, 0) / 3;
  }
}

BandDecoder design_surround(const DecoderRequest& request) {
  const DesignSpace space(request.layout, request.order, request.complete_order);
  const bool regular = is_regular(space);
  const Matrix plain = regular ? space.encode(space.speakers) : all_round(space);
  Matrix high = request.weighting == Weighting::kMaxRe && !regular
                    ? optimised(request, space)
                    : weighted(plain, request.weighting, space);
  const Matrix low = with_true_velocity(high, space);
  if (request.weighting == Weighting::kBasic) high = low;

  BandDecoder decoder{space.expand(request.dual_band ? low : high), space.expand(high)};
  if (space.flat && request.complete_order >= 2) {
    lift_overhead(decoder.low);
    lift_overhead(decoder.high);
  }
  return decoder;
}

}  // namespace

std::shared_ptr<const BandDecoder> design_decoder(const DecoderRequest& request) {
  static DesignCache<DecoderRequest, BandDecoder> cache;
  return cache.get(request, [&request] {
    std::optional<BandDecoder> front = design_front_decoder(request);
    return front ? *std::move(front) : design_surround(request);
  });
}

}  // namespace soundstage
