#include "cli/media/input/programmes.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "cli/names.h"

namespace soundstage::cli {
namespace {

/// "7-8 (stereo)".
std::string described(const Speakers& speakers, const Picks& picks) {
  const Speakers own = speakers_among(speakers, picks);
  if (std::ranges::count(own, AV_CHAN_UNKNOWN) > 0) return channel_list(picks);
  return channel_list(picks) + " (" + ChannelMap::of(own).layout.name() + ")";
}

}  // namespace

Picks first_channels(std::size_t count) {
  Picks picks(count);
  std::iota(picks.begin(), picks.end(), 0);
  return picks;
}

std::string channel_list(const Picks& picks) {
  std::string list;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    const bool continues = i > 0 && picks[i] == picks[i - 1] + 1;
    if (continues && i + 1 < picks.size() && picks[i + 1] == picks[i] + 1) continue;
    if (i > 0) list += continues ? '-' : ',';
    list += std::to_string(picks[i] + 1);
  }
  return list;
}

Speakers speakers_among(const Speakers& speakers, const Picks& picks) {
  Speakers among;
  for (const std::size_t c : picks) among.push_back(speakers[c]);
  return among;
}

bool is_matrix_pair(const Speakers& speakers) {
  return speakers == Speakers{AV_CHAN_STEREO_LEFT, AV_CHAN_STEREO_RIGHT};
}

bool is_whole(const Layout& layout) {
  const auto has_mirror_image = [&](const Loudspeaker& one) {
    return one.azimuth_degrees == 180 || std::ranges::any_of(layout, [&](const Loudspeaker& other) {
             return other.azimuth_degrees == -one.azimuth_degrees &&
                    other.elevation_degrees == one.elevation_degrees;
           });
  };
  return (layout.find(Role::kFrontLeft) || layout.find(Role::kFrontCenter)) &&
         std::ranges::all_of(layout, has_mirror_image);
}

std::vector<Picks> programmes_in(const Speakers& speakers) {
  // Lt/Rt and a binaural pair are versions of their own, wherever they lie among the loudspeakers.
  const Speakers pairs = speakers_named("DL DR BIL BIR");
  const bool has_front_pair = std::ranges::count(speakers, AV_CHAN_FRONT_LEFT) > 0;
  std::vector<Picks> programmes;
  std::map<std::ptrdiff_t, std::size_t> latest_of_kind;
  for (std::size_t c = 0; c < speakers.size(); ++c) {
    if (speakers[c] == AV_CHAN_UNKNOWN) continue;
    const auto kind =
        has_front_pair ? (std::ranges::find(pairs, speakers[c]) - pairs.begin()) / 2 : 0;
    const auto [latest, is_first] = latest_of_kind.try_emplace(kind);
    if (is_first ||
        std::ranges::count(speakers_among(speakers, programmes[latest->second]), speakers[c]) > 0) {
      latest->second = programmes.size();
      programmes.emplace_back();
    }
    programmes[latest->second].push_back(c);
  }
  if (programmes.empty() || programmes[0].size() < 2 ||
      !is_whole(ChannelMap::of(speakers_among(speakers, programmes[0])).layout))
    return {first_channels(speakers.size())};
  return programmes;
}

std::string left_out(const Speakers& speakers, const std::vector<Picks>& programmes) {
  Picks rest = first_channels(speakers.size());
  std::vector<std::string> others;
  for (const Picks& programme : programmes) {
    for (const std::size_t c : programme) std::erase(rest, c);
    if (programme != programmes[0]) others.push_back(described(speakers, programme));
  }
  if (!rest.empty()) others.push_back(channel_list(rest));
  if (others.empty()) return "";
  return "is read from channels " + described(speakers, programmes[0]) + ", without " +
         joined(others) + "; --channels takes others";
}

}  // namespace soundstage::cli
