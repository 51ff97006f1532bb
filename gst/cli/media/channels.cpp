#include "cli/media/channels.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

namespace soundstage::cli {
namespace {

using Name = std::pair<Role, AVChannel>;

constexpr std::array<Name, 30> kNames{{
    {Role::kFrontLeft, AV_CHAN_FRONT_LEFT},
    {Role::kFrontRight, AV_CHAN_FRONT_RIGHT},
    {Role::kFrontCenter, AV_CHAN_FRONT_CENTER},
    {Role::kLfe, AV_CHAN_LOW_FREQUENCY},
    {Role::kRearLeft, AV_CHAN_BACK_LEFT},
    {Role::kRearRight, AV_CHAN_BACK_RIGHT},
    {Role::kFrontLeftOfCenter, AV_CHAN_FRONT_LEFT_OF_CENTER},
    {Role::kFrontRightOfCenter, AV_CHAN_FRONT_RIGHT_OF_CENTER},
    {Role::kRearCenter, AV_CHAN_BACK_CENTER},
    {Role::kLfe2, AV_CHAN_LOW_FREQUENCY_2},
    {Role::kSideLeft, AV_CHAN_SIDE_LEFT},
    {Role::kSideRight, AV_CHAN_SIDE_RIGHT},
    {Role::kTopFrontLeft, AV_CHAN_TOP_FRONT_LEFT},
    {Role::kTopFrontRight, AV_CHAN_TOP_FRONT_RIGHT},
    {Role::kTopFrontCenter, AV_CHAN_TOP_FRONT_CENTER},
    {Role::kTopCenter, AV_CHAN_TOP_CENTER},
    {Role::kTopRearLeft, AV_CHAN_TOP_BACK_LEFT},
    {Role::kTopRearRight, AV_CHAN_TOP_BACK_RIGHT},
    {Role::kTopSideLeft, AV_CHAN_TOP_SIDE_LEFT},
    {Role::kTopSideRight, AV_CHAN_TOP_SIDE_RIGHT},
    {Role::kTopRearCenter, AV_CHAN_TOP_BACK_CENTER},
    {Role::kBottomFrontCenter, AV_CHAN_BOTTOM_FRONT_CENTER},
    {Role::kBottomFrontLeft, AV_CHAN_BOTTOM_FRONT_LEFT},
    {Role::kBottomFrontRight, AV_CHAN_BOTTOM_FRONT_RIGHT},
    {Role::kWideLeft, AV_CHAN_WIDE_LEFT},
    {Role::kWideRight, AV_CHAN_WIDE_RIGHT},
    {Role::kSurroundLeft, AV_CHAN_SURROUND_DIRECT_LEFT},
    {Role::kSurroundRight, AV_CHAN_SURROUND_DIRECT_RIGHT},
    // A matrix-encoded pair is played as stereo. These come last, so they are never written.
    {Role::kFrontLeft, AV_CHAN_STEREO_LEFT},
    {Role::kFrontRight, AV_CHAN_STEREO_RIGHT},
}};

ChannelMap in_order(Layout layout) {
  std::vector<std::size_t> place(layout.size());
  std::iota(place.begin(), place.end(), 0);
  return {std::move(layout), 0, std::move(place)};
}

/// How many of the mask's bits lie below that one.
std::size_t rank(std::uint64_t mask, int bit) {
  return std::popcount(mask & ((std::uint64_t{1} << bit) - 1));
}

}  // namespace

ChannelMap ChannelMap::of(const AVChannelLayout& channels) {
  const auto count = static_cast<std::size_t>(channels.nb_channels);
  if (count == 1) return of(Layout::named("mono"));
  std::vector<int> bits;
  std::uint64_t mask = 0;
  std::uint64_t av_mask = 0;
  for (unsigned c = 0; c < count; ++c) {
    const AVChannel channel = av_channel_layout_channel_from_index(&channels, c);
    const auto* name = std::find_if(kNames.begin(), kNames.end(),
                                    [channel](const Name& each) { return each.second == channel; });
    if (name == kNames.end()) break;
    mask |= std::uint64_t{1} << bits.emplace_back(static_cast<int>(name->first));
    av_mask |= std::uint64_t{1} << channel;
  }
  if (static_cast<std::size_t>(std::popcount(mask)) != count)
    return count == 2 ? of(Layout::named("stereo")) : in_order(Layout::unpositioned(count));

  ChannelMap map{Layout::from_mask(mask), av_mask, std::vector<std::size_t>(count)};
  for (std::size_t c = 0; c < count; ++c) map.place[rank(mask, bits[c])] = c;
  return map;
}

ChannelMap ChannelMap::of(const Layout& layout) {
  ChannelMap map = in_order(layout);
  std::vector<int> bits;
  for (const Loudspeaker& speaker : layout) {
    const auto* name = std::find_if(kNames.begin(), kNames.end(),
                                    [&](const Name& each) { return each.first == speaker.role; });
    if (layout.mask() == 0 || name == kNames.end()) return in_order(layout);
    map.av_mask |= std::uint64_t{1} << bits.emplace_back(name->second);
  }
  for (std::size_t c = 0; c < bits.size(); ++c) map.place[c] = rank(map.av_mask, bits[c]);
  return map;
}

}  // namespace soundstage::cli
