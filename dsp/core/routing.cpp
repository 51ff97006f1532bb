#include "core/routing.h"

#include <algorithm>
#include <cmath>

#include "core/units.h"
#include "core/validation.h"

namespace soundstage {
namespace {

/// Fills one column of the matrix: where one input channel goes.
class Column {
 public:
  Column(const Layout& to, Matrix& gains, std::size_t column)
      : to_(to), gains_(gains), column_(column) {}

  void add(std::size_t channel, double gain) { gains_(channel, column_) += gain; }

  /// `across` runs from 1 at the left end of the front stage to -1 at the right end.
  void pan_in_front(const Loudspeaker& source, double across, double gain) {
    const std::vector<std::size_t> stage = channels_in(to_, Zone::kFront);
    if (stage.empty()) return add_nearest_anywhere(source, gain);
    if (stage.size() == 1) return add(stage[0], across == 0 ? gain : gain * kRootHalf);
    const double place = (1 - across) / 2 * static_cast<double>(stage.size() - 1);
    const auto left = static_cast<std::size_t>(place);
    const double between = (place - static_cast<double>(left)) * kPi / 2;
    add(stage[left], gain * std::cos(between));
    if (between > 0) add(stage[left + 1], gain * std::sin(between));
  }

  /// To the nearest loudspeaker on its own side of a zone. From the middle to the sides, or the
  /// other way, it loses 3 dB in each. Returns false if the zone has nothing to offer.
  bool add_within(Zone zone, const Loudspeaker& source) {
    const int side = side_of(source);
    if (const auto own = nearest(zone, side, source)) {
      add(*own, 1);
    } else if (side != 0) {
      const auto middle = nearest(zone, 0, source);
      if (!middle) return false;
      add(*middle, kRootHalf);
    } else {
      const auto left = nearest(zone, 1, source);
      const auto right = nearest(zone, -1, source);
      if (!left || !right) return false;
      add(*left, kRootHalf);
      add(*right, kRootHalf);
    }
    return true;
  }

  void add_behind(const Loudspeaker& source) {
    if (add_within(Zone::kSurround, source)) return;
    if (side_of(source) != 0) return pan_in_front(source, side_of(source), kRootHalf);
    pan_in_front(source, 1, 0.5);
    pan_in_front(source, -1, 0.5);
  }

  /// A channel above or below the listener, whose layer is missing, moves to ear level.
  void add_layered(Zone zone, const Loudspeaker& source) {
    if (add_within(zone, source)) return;
    if (is_behind(source)) return add_behind(source);
    pan_in_front(source, side_of(source), 1);
  }

 private:
  std::optional<std::size_t> nearest(Zone zone, int side, const Loudspeaker& source) const {
    std::optional<std::size_t> best;
    for (const std::size_t c : channels_in(to_, zone)) {
      if (side_of(to_[c]) != side) continue;
      if (!best || angle_between(to_[c], source) < angle_between(to_[*best], source)) best = c;
    }
    return best;
  }

  void add_nearest_anywhere(const Loudspeaker& source, double gain) {
    const auto distance = [&source](const Loudspeaker& speaker) {
      return speaker.is_lfe() ? HUGE_VAL : angle_between(speaker, source);
    };
    const auto best = std::min_element(to_.begin(), to_.end(), [&](const auto& a, const auto& b) {
      return distance(a) < distance(b);
    });
    add(best - to_.begin(), gain);
  }

  const Layout& to_;
  Matrix& gains_;
  std::size_t column_;
};

double place_across_stage(const Layout& layout, std::size_t channel) {
  const std::vector<std::size_t> stage = channels_in(layout, Zone::kFront);
  if (stage.size() == 1) return side_of(layout[channel]);
  const auto rank = std::find(stage.begin(), stage.end(), channel) - stage.begin();
  return 1 - 2 * static_cast<double>(rank) / static_cast<double>(stage.size() - 1);
}

std::size_t surrounds_on(int side, const Layout& layout) {
  return std::ranges::count_if(layout, [side](const Loudspeaker& each) {
    return zone_of(each) == Zone::kSurround && side_of(each) == side;
  });
}

/// Files label the one surround pair of 5.1 and its kin as rear or as side, by the habit of their
/// codec. Where there is a choice it belongs at the sides. Quad's pair really is behind.
Loudspeaker as_meant(const Layout& from, std::size_t channel, const Layout& to) {
  const Loudspeaker& source = from[channel];
  if (source.role == Role::kNone || zone_of(source) != Zone::kSurround) return source;
  const int side = side_of(source);
  const bool only_pair = side != 0 && surrounds_on(side, from) == 1;
  const bool quad = channels_in(from, Zone::kFront).size() < 3;
  if (!only_pair || quad || surrounds_on(side, to) < 2) return source;
  return {side > 0 ? Role::kSideLeft : Role::kSideRight, 90.0 * side};
}

Matrix route_by_index(std::size_t inputs, std::size_t outputs) {
  if (inputs != 1) return Matrix::identity(outputs, inputs);
  Matrix gains(outputs, 1);
  for (std::size_t c = 0; c < outputs; ++c) gains(c, 0) = 1 / std::sqrt(outputs);
  return gains;
}

}  // namespace

Zone zone_of(const Loudspeaker& speaker) {
  if (speaker.is_lfe()) return Zone::kLfe;
  const Loudspeaker nominal =
      speaker.role == Role::kNone
          ? speaker
          : Layout::from_mask(std::uint64_t{1} << static_cast<int>(speaker.role))[0];
  if (nominal.elevation_degrees >= 20) return Zone::kHeight;
  if (nominal.elevation_degrees <= -20) return Zone::kFloor;
  return std::abs(nominal.azimuth_degrees) <= 65 ? Zone::kFront : Zone::kSurround;
}

double angle_between(const Loudspeaker& a, const Loudspeaker& b) {
  return std::hypot(std::remainder(a.azimuth_degrees - b.azimuth_degrees, 360),
                    a.elevation_degrees - b.elevation_degrees);
}

int side_of(const Loudspeaker& speaker) {
  const double leftward =
      std::sin(radians(speaker.azimuth_degrees)) * std::cos(radians(speaker.elevation_degrees));
  constexpr double kMiddle = 0.09;  // five degrees
  return leftward > kMiddle ? 1 : leftward < -kMiddle ? -1 : 0;
}

bool is_behind(const Loudspeaker& speaker) {
  const Zone zone = zone_of(speaker);
  if (zone == Zone::kHeight || zone == Zone::kFloor) return std::abs(speaker.azimuth_degrees) > 60;
  return zone == Zone::kSurround;
}

std::vector<std::size_t> channels_in(const Layout& layout, Zone zone) {
  std::vector<std::size_t> channels;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (zone_of(layout[c]) == zone) channels.push_back(c);
  }
  std::stable_sort(channels.begin(), channels.end(), [&layout](std::size_t a, std::size_t b) {
    return layout[a].azimuth_degrees > layout[b].azimuth_degrees;
  });
  return channels;
}

std::size_t full_range_count(const Layout& layout) {
  return layout.size() - channels_in(layout, Zone::kLfe).size();
}

Matrix route(const Layout& from, const Layout& to) {
  if (!from.has_places() || !to.has_places()) return route_by_index(from.size(), to.size());
  if (from == to) return Matrix::identity(to.size());
  Matrix gains(to.size(), from.size());
  for (std::size_t c = 0; c < from.size(); ++c) {
    const Loudspeaker source = as_meant(from, c, to);
    Column column(to, gains, c);
    if (const auto own = to.find(source.role); own && source.role != Role::kNone) {
      column.add(*own, 1);
      continue;
    }
    switch (const Zone zone = zone_of(source)) {
      case Zone::kFront:
        column.pan_in_front(source, place_across_stage(from, c), 1);
        break;
      case Zone::kSurround:
        column.add_behind(source);
        break;
      case Zone::kHeight:
      case Zone::kFloor:
        column.add_layered(zone, source);
        break;
      case Zone::kLfe:
        if (const auto woofers = channels_in(to, zone); !woofers.empty()) column.add(woofers[0], 1);
        break;
    }
  }
  return gains;
}

void require_routable(const Layout& from, const Layout& to) {
  if (from.size() == to.size() || (from.has_places() && to.has_places())) return;
  if (!to.has_places()) {
    refuse("cannot put ", from.name(), " on ", to.name(),
           ": set speakers or positions, or give the output caps a channel-mask");
  }
  refuse("cannot put ", from.name(), " on ", to.name(),
         ": give the input caps a channel-mask, or let the output have ", from.size(), " channels");
}

bool can_hold(const Layout& output, const Layout& input) {
  if (!input.has_places() || !output.has_places()) return input.size() == output.size();
  const Matrix gains = route(input, output);
  std::vector<bool> taken(output.size());
  for (std::size_t c = 0; c < input.size(); ++c) {
    std::size_t own = 0;
    while (own < output.size() && gains(own, c) != 1) ++own;
    if (own == output.size() || taken[own]) return false;
    taken[own] = true;
  }
  return true;
}

}  // namespace soundstage
