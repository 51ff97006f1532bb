#include "effects/upmix/place/loudspeakers.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "design/routing.h"
#include "design/validation.h"
#include "space/front_stage.h"
#include "space/widening.h"

namespace soundstage {

bool has_real_centre(const Layout& output) {
  return main_fronts(output).size() > 2;
}

std::vector<std::size_t> long_row_of(const Layout& output) {
  std::vector<std::size_t> fronts = main_fronts(output);
  if (fronts.size() < 4 || fronts.size() > kMostFrontSpeakers) fronts.clear();
  return fronts;
}

bool has_rear_pair(const Layout& output) {
  return channels_in(output, Zone::kSurround).size() != 1;
}

std::vector<std::size_t> ambience_around(const Layout& output) {
  std::vector<std::size_t> channels = channels_in(output, Zone::kSurround);
  std::ranges::copy(wides_of(output), std::back_inserter(channels));
  return channels;
}

std::vector<std::size_t> ambience_layers(const Layout& output) {
  std::vector<std::size_t> channels = channels_in(output, Zone::kHeight);
  std::ranges::copy(channels_in(output, Zone::kFloor), std::back_inserter(channels));
  return channels;
}

Matrix front_stem_gains(const Layout& output) {
  return route_widening(Layout::named("3.0"), output);
}

Matrix fold_down_canceller(const Layout& output) {
  const Layout stereo = Layout::named("stereo");
  const Matrix fold_down = route(output, stereo);
  const Matrix to_fronts = route(stereo, output);
  if (fold_down * to_fronts != Matrix::identity(2)) {
    refuse("exact-downmix needs front left and right loudspeakers, which ", output.name(),
           " lacks");
  }
  Matrix canceller = to_fronts * fold_down;
  for (std::size_t r = 0; r < output.size(); ++r) {
    for (std::size_t c = 0; c < output.size(); ++c)
      canceller(r, c) = (r == c ? 1 : 0) - canceller(r, c);
  }
  return canceller;
}

std::vector<ChannelGain> share_side(std::size_t side, std::vector<std::size_t> channels,
                                    const Layout& output) {
  const auto opposite = [&](std::size_t c) { return side_of(output[c]) == (side == 0 ? -1 : 1); };
  if (!std::ranges::all_of(channels, opposite)) std::erase_if(channels, opposite);
  // A loudspeaker in the middle plays both sides, so it takes half as much of each.
  const auto weight = [&](std::size_t c) { return side_of(output[c]) == 0 ? 0.5 : 1.0; };
  double total = 0;
  for (const std::size_t c : channels) total += weight(c);
  std::vector<ChannelGain> shares;
  shares.reserve(channels.size());
  for (const std::size_t c : channels) shares.push_back({c, std::sqrt(weight(c) / total)});
  return shares;
}

}  // namespace soundstage
