#include <soundstage/layout.h>

#include <algorithm>
#include <cmath>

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
