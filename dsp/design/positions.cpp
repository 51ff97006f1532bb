#include <soundstage/layout.h>

#include <algorithm>
#include <cmath>

#include "design/routing.h"
#include "design/text.h"
#include "design/validation.h"

namespace soundstage {
namespace {

Loudspeaker read_entry(const std::string& entry) {
  if (text::lower_case(entry) == "lfe") return {Role::kLfe};
  const std::vector<std::string> fields = text::split(entry, ':');
  std::array<double, 3> values{};
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::optional<double> value = text::to_number(fields[i]);
    if (!value || i >= values.size()) {
      refuse("positions: cannot read \"", entry, "\"; write azimuth[:elevation[:metres]] or lfe");
    }
    values[i] = *value;
  }
  const std::string where = " in positions entry \"" + entry + "\"";
  require_in_range("the azimuth" + where, values[0], {-360, 360});
  require_in_range("the elevation" + where, values[1], {-90, 90});
  if (fields.size() == 3) require_in_range("the distance" + where, values[2], kDistanceMetres);
  return {Role::kNone, std::remainder(values[0], 360), values[1], values[2]};
}

using Channels = std::vector<std::size_t>;

/// The full-range loudspeakers in front of the listener, from left to right. Three that are clearly
/// the nearest to ear level stand for them all, since the others are a layer of their own.
Channels ahead_of_listener(const Layout& layout) {
  constexpr double kSteepestDegrees = 45;
  constexpr double kBetweenLayersDegrees = 10;
  const auto off_level = [&](std::size_t c) { return std::abs(layout[c].elevation_degrees); };
  Channels ahead;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (!layout[c].is_lfe() && std::abs(layout[c].azimuth_degrees) < 90 &&
        off_level(c) <= kSteepestDegrees)
      ahead.push_back(c);
  }
  std::ranges::sort(ahead, {}, off_level);
  if (ahead.size() > 3 && off_level(ahead[3]) >= off_level(ahead[2]) + kBetweenLayersDegrees)
    ahead.resize(3);
  std::ranges::sort(ahead, {}, [&](std::size_t c) { return -layout[c].azimuth_degrees; });
  return ahead;
}

/// Whether they are one front stage, although some stand outside its usual bounds, as a car's door
/// or a centre above a screen does. They are not if two stand one above the other, or if one is
/// needed to pair with a surround.
bool is_one_stage(const Layout& layout, const Channels& ahead) {
  const auto azimuth = [&](std::size_t c) { return layout[c].azimuth_degrees; };
  if (ahead.size() < 2 || std::ranges::adjacent_find(ahead, {}, azimuth) != ahead.end())
    return false;
  const auto is_ahead = [&](std::size_t c) { return std::ranges::count(ahead, c) != 0; };
  const auto on_both_sides = [&](const Channels& channels) {
    return !channels.empty() && side_of(layout[channels.front()]) > 0 &&
           side_of(layout[channels.back()]) < 0;
  };
  const Channels surrounds = channels_in(layout, Zone::kSurround);
  Channels behind = surrounds;
  std::erase_if(behind, is_ahead);
  if (ahead.size() <= 3)
    return behind.empty() || on_both_sides(behind) || !on_both_sides(surrounds);
  // A longer row takes in only a door that has no surround across from it.
  return !on_both_sides(surrounds) && std::ranges::all_of(ahead, [&](std::size_t c) {
    return zone_of(layout[c]) == Zone::kFront ||
           (zone_of(layout[c]) == Zone::kSurround && (c == ahead.front() || c == ahead.back()));
  });
}

/// A role keeps a loudspeaker in the front stage, wherever it stands.
void complete_front_stage(std::vector<Loudspeaker>& speakers) {
  const Layout layout = Layout::placed(speakers);
  const Channels ahead = ahead_of_listener(layout);
  if (!is_one_stage(layout, ahead)) return;
  for (const std::size_t c : ahead) {
    if (zone_of(layout[c]) == Zone::kFront) continue;
    speakers[c].role = c == ahead.front()  ? Role::kFrontLeft
                       : c == ahead.back() ? Role::kFrontRight
                                           : Role::kFrontCenter;
  }
}

}  // namespace

Layout Layout::placed(std::vector<Loudspeaker> speakers) {
  Layout layout;
  layout.speakers_ = std::move(speakers);
  layout.content_ = Content::kChannels;
  layout.has_places_ = layout.measured_ = true;
  return layout;
}

Layout Layout::from_positions(std::string_view positions) {
  const std::vector<std::string> entries = text::list_entries(positions);
  if (entries.empty() || entries.size() > kMaxChannels) {
    refuse("positions has ", entries.size(), " entries, but must have from 1 to ", kMaxChannels);
  }
  std::vector<Loudspeaker> speakers(entries.size());
  std::transform(entries.begin(), entries.end(), speakers.begin(), read_entry);

  const bool any_distance =
      std::any_of(speakers.begin(), speakers.end(),
                  [](const Loudspeaker& each) { return each.distance_metres > 0; });
  for (std::size_t c = 0; any_distance && c < speakers.size(); ++c) {
    if (speakers[c].is_lfe() || speakers[c].distance_metres > 0) continue;
    refuse("positions: \"", entries[c], "\" has no distance, but others do; give all or none");
  }
  complete_front_stage(speakers);
  return placed(std::move(speakers));
}

Layout Layout::moved_to(std::string_view positions) const {
  Layout moved = from_positions(positions);
  if (moved.size() != size()) {
    refuse("positions \"", positions, "\" has ", moved.size(), " entries, but the output (", name(),
           ") has ", size(), " channels");
  }
  if (mask_ == 0) return moved;
  moved.mask_ = mask_;
  for (std::size_t c = 0; c < size(); ++c) {
    if (moved[c].is_lfe() && !speakers_[c].is_lfe()) {
      refuse("positions: entry ", c + 1, " is \"lfe\", but that channel of ", name(),
             " is a full-range loudspeaker; list the entries in channel order");
    }
    moved.speakers_[c].role = speakers_[c].role;
  }
  return moved;
}

}  // namespace soundstage
