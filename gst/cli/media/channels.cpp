#include "cli/media/channels.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "design/text.h"

namespace soundstage::cli {
namespace {

// By their numbers, since FFmpeg 5 has no names for them.
constexpr auto kSideSurroundLeft = static_cast<AVChannel>(41);
constexpr auto kSideSurroundRight = static_cast<AVChannel>(42);
constexpr auto kTopSurroundLeft = static_cast<AVChannel>(43);
constexpr auto kTopSurroundRight = static_cast<AVChannel>(44);
constexpr auto kBinauralLeft = static_cast<AVChannel>(61);
constexpr auto kBinauralRight = static_cast<AVChannel>(62);
/// MPEG and Apple call the two of 22.2 the second and the third. No FFmpeg has this number.
constexpr auto kLfe3 = static_cast<AVChannel>(AV_CHAN_UNUSED - 1);

using Name = std::pair<Role, AVChannel>;

constexpr std::array<Name, 34> kNames{{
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
    {Role::kTopSurroundLeft, kTopSurroundLeft},
    {Role::kTopSurroundRight, kTopSurroundRight},
    // A matrix-encoded or binaural pair is stereo. These come last, so they are never written.
    {Role::kFrontLeft, AV_CHAN_STEREO_LEFT},
    {Role::kFrontRight, AV_CHAN_STEREO_RIGHT},
    {Role::kFrontLeft, kBinauralLeft},
    {Role::kFrontRight, kBinauralRight},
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

bool has(const Speakers& speakers, AVChannel speaker) {
  return std::find(speakers.begin(), speakers.end(), speaker) != speakers.end();
}

void rename_if_free(Speakers& speakers, AVChannel from, AVChannel to) {
  if (!has(speakers, to)) std::replace(speakers.begin(), speakers.end(), from, to);
}

/// Beside the side surround pair, at 90 degrees, FFmpeg's side pair stands for the one at 110.
Speakers without_side_surrounds(Speakers speakers) {
  if (!has(speakers, kSideSurroundLeft) && !has(speakers, kSideSurroundRight)) return speakers;
  rename_if_free(speakers, AV_CHAN_SIDE_LEFT, AV_CHAN_SURROUND_DIRECT_LEFT);
  rename_if_free(speakers, AV_CHAN_SIDE_RIGHT, AV_CHAN_SURROUND_DIRECT_RIGHT);
  rename_if_free(speakers, kSideSurroundLeft, AV_CHAN_SIDE_LEFT);
  rename_if_free(speakers, kSideSurroundRight, AV_CHAN_SIDE_RIGHT);
  return with_usual_names(std::move(speakers));
}

}  // namespace

Speakers speakers_of(const AVChannelLayout& channels) {
  Speakers speakers;
  for (int c = 0; c < channels.nb_channels; ++c) {
    const AVChannel speaker = av_channel_layout_channel_from_index(&channels, c);
    speakers.push_back(speaker == AV_CHAN_NONE || speaker == AV_CHAN_UNUSED ? AV_CHAN_UNKNOWN
                                                                            : speaker);
  }
  return speakers;
}

Speakers speakers_named(std::string_view names) {
  constexpr std::pair<std::string_view, AVChannel> kLater[] = {{"SSL", kSideSurroundLeft},
                                                               {"SSR", kSideSurroundRight},
                                                               {"TTL", kTopSurroundLeft},
                                                               {"TTR", kTopSurroundRight},
                                                               {"BIL", kBinauralLeft},
                                                               {"BIR", kBinauralRight},
                                                               {"LFE3", kLfe3}};
  Speakers speakers;
  for (const std::string& name : text::split(names, ' ')) {
    AVChannel speaker = av_channel_from_string(name.c_str());
    for (const auto& [later, number] : kLater) {
      if (name == later) speaker = number;
    }
    speakers.push_back(speaker == AV_CHAN_NONE ? AV_CHAN_UNKNOWN : speaker);
  }
  return speakers;
}

AVChannel speaker_at(double azimuth, double elevation) {
  constexpr struct {
    double above;   // in elevation
    double within;  // in azimuth
    const char* left_and_right;
  } kSectors[] = {{70, 180, "TC TC"},    {15, 15, "TFC TFC"},  {15, 70, "TFL TFR"},
                  {15, 100, "TSL TSR"},  {15, 120, "TTL TTR"}, {15, 165, "TBL TBR"},
                  {15, 180, "TBC TBC"},  {-15, 8, "FC FC"},    {-15, 26, "FLC FRC"},
                  {-15, 40, "FL FR"},    {-15, 75, "WL WR"},   {-15, 100, "SL SR"},
                  {-15, 120, "SDL SDR"}, {-15, 165, "BL BR"},  {-15, 180, "BC BC"},
                  {-70, 15, "BFC BFC"},  {-70, 70, "BFL BFR"}};
  for (const auto& [above, within, pair] : kSectors) {
    if (elevation > above && std::abs(azimuth) <= within)
      return speakers_named(pair)[azimuth < 0 ? 1 : 0];
  }
  return AV_CHAN_UNKNOWN;
}

Speakers with_usual_names(Speakers speakers) {
  const Speakers from = speakers_named("SDL SDR SDL SDR TTL TTR WL WR LFE2 LFE3");
  const Speakers to = speakers_named("BL BR SL SR TBL TBR FL FR LFE LFE2");
  for (std::size_t i = 0; i < from.size(); ++i) rename_if_free(speakers, from[i], to[i]);
  return speakers;
}

ChannelMap ChannelMap::of(Speakers speakers) {
  constexpr std::uint64_t kCentreAndLfe = 0xc;
  const std::size_t count = speakers.size();
  if (count == 1) return of(Layout::named("mono"));
  std::vector<int> bits;
  std::uint64_t mask = 0;
  std::uint64_t av_mask = 0;
  for (const AVChannel channel : without_side_surrounds(std::move(speakers))) {
    const auto* name = std::find_if(kNames.begin(), kNames.end(),
                                    [channel](const Name& each) { return each.second == channel; });
    if (name == kNames.end()) break;
    mask |= std::uint64_t{1} << bits.emplace_back(static_cast<int>(name->first));
    av_mask |= std::uint64_t{1} << channel;
  }
  const Layout stereo = Layout::named("stereo");
  if (count == 2 && mask != stereo.mask() && mask != kCentreAndLfe) return of(stereo);
  if (static_cast<std::size_t>(std::popcount(mask)) != count)
    return in_order(Layout::unpositioned(count));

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
