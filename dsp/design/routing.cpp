#include "design/routing.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/units.h"
#include "design/validation.h"

namespace soundstage {
namespace {

using Channels = std::vector<std::size_t>;

constexpr double kMainPairDegrees = 30;

/// Where its loudspeakers belong, wherever they stand.
Layout nominal(const Layout& layout) {
  return layout.mask() != 0 ? Layout::from_mask(layout.mask()) : layout;
}

/// Fills one column of the matrix: where one input channel goes.
class Column {
 public:
  Column(const Layout& to, Matrix& gains, std::size_t column)
      : to_(to), gains_(gains), column_(column) {}

  void add(std::size_t channel, double gain) { gains_(channel, column_) += gain; }

  /// `across` runs from 1 at the left end of the front stage to -1 at the right end.
  void pan_in_front(const Loudspeaker& source, double across, double gain) {
    const Channels stage = main_fronts(to_);
    if (stage.empty()) return add_nearest_anywhere(source, gain);
    if (stage.size() == 1) return add(stage[0], across == 0 ? gain : gain * kRootHalf);
    const double place = (1 - across) / 2 * static_cast<double>(stage.size() - 1);
    const auto left = static_cast<std::size_t>(place);
    const double between = (place - static_cast<double>(left)) * kPi / 2;
    add(stage[left], gain * std::cos(between));
    if (between > 0) add(stage[left + 1], gain * std::sin(between));
  }

  /// To the nearest loudspeakers on its own side of a zone. From the middle to the sides, or the
  /// other way, it loses 3 dB in each. Returns false if the zone has nothing to offer.
  bool add_within(Zone zone, const Loudspeaker& source) {
    const int side = side_of(source);
    if (const Channels own = nearest(zone, side, source); !own.empty()) {
      share(own, 1);
    } else if (side != 0) {
      const Channels middle = nearest(zone, 0, source);
      if (middle.empty()) return false;
      share(middle, kRootHalf);
    } else {
      const Channels left = nearest(zone, 1, source);
      const Channels right = nearest(zone, -1, source);
      if (left.empty() || right.empty()) return false;
      share(left, kRootHalf);
      share(right, kRootHalf);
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
  /// More than one if the source is half-way between them.
  Channels nearest(Zone zone, int side, const Loudspeaker& source) const {
    Channels channels = channels_in(to_, zone);
    std::erase_if(channels, [&](std::size_t c) { return side_of(to_[c]) != side; });
    double least = HUGE_VAL;
    for (const std::size_t c : channels) least = std::min(least, angle_between(to_[c], source));
    std::erase_if(channels,
                  [&](std::size_t c) { return angle_between(to_[c], source) > least + 1e-6; });
    return channels;
  }

  void share(const Channels& channels, double gain) {
    for (const std::size_t c : channels) add(c, gain / std::sqrt(channels.size()));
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

bool has_extra_fronts(const Layout& layout) {
  return main_fronts(layout).size() < channels_in(layout, Zone::kFront).size();
}

double place_across_stage(const Layout& layout, std::size_t channel) {
  if (has_extra_fronts(layout))
    return std::clamp(nominal(layout)[channel].azimuth_degrees / kMainPairDegrees, -1.0, 1.0);
  const Channels stage = channels_in(layout, Zone::kFront);
  if (stage.size() == 1) return side_of(layout[channel]);
  const auto rank = std::find(stage.begin(), stage.end(), channel) - stage.begin();
  return 1 - 2 * static_cast<double>(rank) / static_cast<double>(stage.size() - 1);
}

Channels surrounds_on(int side, const Layout& layout) {
  Channels channels = channels_in(layout, Zone::kSurround);
  std::erase_if(channels, [&](std::size_t c) { return side_of(layout[c]) != side; });
  return channels;
}

/// Files label the one surround pair of 5.1 and its kin as rear or as side, by the habit of their
/// codec. Where there is a choice it belongs at the sides. Quad's pair really is behind.
Loudspeaker as_meant(const Layout& from, std::size_t channel, const Layout& to) {
  const Loudspeaker& source = from[channel];
  if (source.role == Role::kNone || zone_of(source) != Zone::kSurround) return source;
  const int side = side_of(source);
  const bool only_pair = side != 0 && surrounds_on(side, from).size() == 1;
  const bool quad = channels_in(from, Zone::kFront).size() < 3;
  if (!only_pair || quad || surrounds_on(side, to).size() < 2) return source;
  return {side > 0 ? Role::kSideLeft : Role::kSideRight, 90.0 * side};
}

std::optional<std::size_t> front_in_line_with(const Loudspeaker& source, const Layout& layout) {
  double least_degrees = 8;  // enough for Gerzon's 54 to be a wide
  std::optional<std::size_t> best;
  for (const std::size_t c : channels_in(layout, Zone::kFront)) {
    const double degrees = angle_between(layout[c], source);
    if (side_of(layout[c]) != side_of(source) || degrees >= least_degrees) continue;
    least_degrees = degrees;
    best = c;
  }
  return best;
}

/// The loudspeaker that is a channel's own, if any. Its role tells which, except where layouts
/// differ in their use of roles: for the fronts of large beds, and for several surround pairs.
std::optional<std::size_t> counterpart(const Layout& from, std::size_t channel, const Layout& to) {
  const Layout sources = nominal(from);
  const Zone zone = zone_of(from[channel]);
  if (zone == Zone::kFront && (has_extra_fronts(from) || has_extra_fronts(to)))
    return front_in_line_with(sources[channel], nominal(to));
  if (const int side = side_of(sources[channel]); zone == Zone::kSurround && side != 0) {
    const Channels ours = surrounds_on(side, sources);
    const Channels theirs = surrounds_on(side, nominal(to));
    if (ours.size() > 1 && ours.size() == theirs.size())
      return theirs[std::ranges::find(ours, channel) - ours.begin()];
  }
  const Role role = as_meant(from, channel, to).role;
  return role != Role::kNone ? to.find(role) : std::nullopt;
}

Matrix route_by_index(std::size_t inputs, std::size_t outputs) {
  if (inputs != 1) return Matrix::identity(outputs, inputs);
  Matrix gains(outputs, 1);
  for (std::size_t c = 0; c < outputs; ++c) gains(c, 0) = 1 / std::sqrt(outputs);
  return gains;
}

/// All of a field's sounds are in W. FuMa has that 3 dB lower.
Matrix route_field(const Layout& from, const Layout& to) {
  const auto scale = [](const Layout& field) {
    return field.content() == Content::kFuma ? kRootHalf : 1;
  };
  Matrix gains(to.size(), from.size());
  if (to.is_field()) {
    gains(0, 0) = scale(to) / scale(from);
    return gains;
  }
  const Matrix middle = route(Layout::named("mono"), to);
  for (std::size_t c = 0; c < to.size(); ++c) gains(c, 0) = middle(c, 0) / scale(from);
  const std::size_t ahead_of_pair = from.size() - 2;
  if (from.content() == Content::kAmbix &&
      square(std::round(std::sqrt(ahead_of_pair))) == ahead_of_pair)
    gains.place(route(Layout::named("stereo"), to), 0, ahead_of_pair);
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
  if (zone == Zone::kLfe) return channels;
  std::stable_sort(channels.begin(), channels.end(), [&layout](std::size_t a, std::size_t b) {
    return layout[a].azimuth_degrees > layout[b].azimuth_degrees;
  });
  return channels;
}

std::vector<std::size_t> main_fronts(const Layout& layout) {
  Channels all = channels_in(layout, Zone::kFront);
  if (layout.mask() == 0) return all;
  const Layout places = nominal(layout);
  const auto in_main_pair = [&places](std::size_t c) {
    return std::abs(places[c].azimuth_degrees) == kMainPairDegrees;
  };
  if (std::ranges::count_if(all, in_main_pair) == 2)
    std::erase_if(all, [&](std::size_t c) { return !in_main_pair(c) && side_of(places[c]) != 0; });
  return all;
}

std::vector<std::size_t> wides_of(const Layout& layout) {
  if (!has_extra_fronts(layout)) return {};
  const Layout places = nominal(layout);
  Channels wides = channels_in(layout, Zone::kFront);
  std::erase_if(wides, [&places](std::size_t c) {
    return std::abs(places[c].azimuth_degrees) <= kMainPairDegrees;
  });
  return wides;
}

void route_lfes(const Channels& inputs, const Channels& outputs, Matrix& gains) {
  for (std::size_t i = 0; i < inputs.size() && !outputs.empty(); ++i) {
    const std::size_t last = outputs.size() - 1;
    gains(outputs[std::min(i, last)], inputs[i]) =
        i < last ? 1 : 1 / std::sqrt(inputs.size() - last);
  }
}

std::size_t full_range_count(const Layout& layout) {
  return layout.size() - channels_in(layout, Zone::kLfe).size();
}

Matrix route(const Layout& from, const Layout& to) {
  if (from.is_field() && to.content() != Content::kAuto && to.content() != from.content())
    return route_field(from, to);
  if (!from.has_places() || !to.has_places()) return route_by_index(from.size(), to.size());
  if (from == to) return Matrix::identity(to.size());
  Matrix gains(to.size(), from.size());
  for (std::size_t c = 0; c < from.size(); ++c) {
    if (from[c].is_lfe()) continue;
    const Loudspeaker source = as_meant(from, c, to);
    const Zone zone = zone_of(source);
    Column column(to, gains, c);
    if (const auto own = counterpart(from, c, to)) {
      column.add(*own, 1);
    } else if (zone == Zone::kFront) {
      column.pan_in_front(source, place_across_stage(from, c), 1);
    } else if (zone == Zone::kSurround) {
      column.add_behind(source);
    } else {
      column.add_layered(zone, source);
    }
  }
  route_lfes(channels_in(from, Zone::kLfe), channels_in(to, Zone::kLfe), gains);
  return gains;
}

void require_routable(const Layout& from, const Layout& to) {
  const bool known = from.has_places() || from.is_field();
  if (from.size() == to.size() || (known && to.has_places())) return;
  if (!to.has_places()) {
    refuse("cannot put ", from.name(), " on ", to.name(),
           ": set speakers or positions, or give the output caps a channel-mask");
  }
  refuse("cannot put ", from.name(), " on ", to.name(),
         ": give the input caps a channel-mask, or let the output have ", from.size(), " channels");
}

bool can_hold(const Layout& output, const Layout& input) {
  if (input.is_field() && output.has_places()) return false;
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
