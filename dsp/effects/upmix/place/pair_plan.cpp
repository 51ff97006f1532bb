#include "effects/upmix/place/pair_plan.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "design/routing.h"
#include "effects/upmix/place/loudspeakers.h"

namespace soundstage {
namespace {

using Channels = std::vector<std::size_t>;

/// Degrees from the front.
double depth_of(const Loudspeaker& speaker) {
  return std::abs(speaker.azimuth_degrees);
}

/// The mirrored pairs among channels that run from left to right, the deepest first.
std::vector<PairPlan> pairs_among(Channels sides, const Layout& layout) {
  std::erase_if(sides, [&](std::size_t c) { return side_of(layout[c]) == 0; });
  std::vector<PairPlan> pairs;
  for (std::size_t i = 0; i < sides.size() / 2; ++i) {
    const std::size_t left = sides[i];
    const std::size_t right = sides[sides.size() - 1 - i];
    if (side_of(layout[left]) == side_of(layout[right])) break;
    pairs.push_back({{left, right}, !is_behind(layout[left])});
  }
  return pairs;
}

Channels spare_among(Channels spare, const Matrix& routing) {
  std::erase_if(spare, [&](std::size_t row) {
    return std::ranges::any_of(routing.values().subspan(row * routing.columns(), routing.columns()),
                               [](double gain) { return gain != 0; });
  });
  return spare;
}

/// How far back the surround loudspeakers that play the input reach.
double deepest_in_use(const Layout& output, const Channels& spare) {
  double deepest = 0;
  for (const std::size_t c : channels_in(output, Zone::kSurround)) {
    if (std::ranges::count(spare, c) == 0) deepest = std::max(deepest, depth_of(output[c]));
  }
  return deepest;
}

/// Each spare surround goes to the nearest surround pair, and each spare wide to the fronts. Either
/// makes do with the other kind.
void plan_ear_level(std::span<PairPlan> pairs, const Layout& input, const Layout& output,
                    const Channels& spare) {
  const double deepest = deepest_in_use(output, spare);
  for (const std::size_t c : spare) {
    PairPlan& nearest = *std::ranges::min_element(pairs, {}, [&](const PairPlan& pair) {
      if (pair.in_front == is_behind(output[c])) return HUGE_VAL;
      return std::abs(depth_of(input[pair.channels[0]]) - depth_of(output[c]));
    });
    nearest.around.push_back(c);
    if (!nearest.in_front && depth_of(output[c]) > deepest) nearest.behind.push_back(c);
  }
}

/// The fronts fill the front half of the ceiling and the surrounds the rear half. A pair takes the
/// other half as well if nothing else would fill it, or instead if its own has no loudspeakers.
void plan_heights(std::span<PairPlan> pairs, const Layout& output, const Channels& spare) {
  const Channels ceiling = ambience_layers(output);
  const bool one_zone = pairs.front().in_front == pairs.back().in_front;
  for (PairPlan& pair : pairs) {
    const auto in_own_half = [&](std::size_t c) {
      return pair.in_front ? depth_of(output[c]) <= 90 : depth_of(output[c]) >= 90;
    };
    const bool takes_all = one_zone || std::ranges::none_of(ceiling, in_own_half);
    for (const std::size_t c : spare) {
      if (takes_all || in_own_half(c)) pair.above.push_back(c);
    }
  }
}

}  // namespace

std::vector<PairPlan::Branch> PairPlan::branches(const Layout& output) const {
  std::vector<Branch> all;
  for (const bool is_above : {false, true}) {
    for (const std::size_t side : {0, 1}) {
      for (const auto& [channel, gain] : share_side(side, is_above ? above : around, output))
        all.push_back({side, channel, is_above, gain});
    }
  }
  return all;
}

PairPlan plan_programme(std::array<std::size_t, 2> channels, const Layout& output) {
  const bool has_surrounds = !channels_in(output, Zone::kSurround).empty();
  return {.channels = channels,
          .in_front = true,
          .is_programme = true,
          .around = has_surrounds ? ambience_around(output) : Channels{},
          .above = ambience_layers(output)};
}

std::vector<PairPlan> plan_expansion(const Layout& input, const Layout& output,
                                     const Matrix& routing) {
  if (!input.has_places() || !output.has_places()) return {};
  std::vector<PairPlan> pairs = pairs_among(channels_in(input, Zone::kSurround), input);
  if (const auto fronts = pairs_among(main_fronts(input), input); !fronts.empty()) {
    pairs.push_back(fronts.front());
  }
  if (pairs.empty()) return {};
  plan_ear_level(pairs, input, output, spare_among(ambience_around(output), routing));
  plan_heights(pairs, output, spare_among(ambience_layers(output), routing));
  std::erase_if(pairs,
                [](const PairPlan& pair) { return pair.around.empty() && pair.above.empty(); });
  return pairs;
}

}  // namespace soundstage
