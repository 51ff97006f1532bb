#include "effects/virtualsurround/room_filters.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/units.h"

namespace soundstage {
namespace {

using Place = MeasuredRoom::Place;

/// A channel whose loudspeaker should stand this near to a measured one is played by that one.
constexpr double kSnapDegrees = 26;
/// Between measurements this near to each other, the nearer one plays: a mix would comb.
constexpr double kDenseDegrees = 21;
/// Two loudspeakers any farther apart make no phantom.
constexpr double kWidestDegrees = 175;
constexpr double kSameDegrees = 1;

bool within(double angle_degrees, Vector3 a, Vector3 b) {
  return dot(a, b) > std::cos(radians(angle_degrees));
}

/// Anticlockwise round the listener, from 0 to 360.
double degrees_round(Vector3 from, Vector3 to) {
  const double angle = degrees(std::atan2(cross(from, to).z, from.x * to.x + from.y * to.y));
  return angle < 0 ? angle + 360 : angle;
}

/// Two measurements and their gains.
struct Pan {
  std::array<std::size_t, 2> places{};
  std::array<float, 2> gains{1, 0};
};

class RoomFilters final : public SourceFilters {
 public:
  RoomFilters(std::shared_ptr<const MeasuredRoom> room, std::vector<VirtualSource> sources)
      : SourceFilters(std::move(sources)), room_(std::move(room)), places_(room_->places()) {
    for (const VirtualSource& source : this->sources()) stands_.push_back(stand_for(source));
  }

  std::shared_ptr<const PartitionedResponses> responses() const override {
    return {room_, &room_->responses()};
  }

  void find(const Orientation& orientation, std::vector<Convolver::Tap>& taps) override {
    for (std::size_t s = 0; s < stands_.size(); ++s) {
      const auto [places, gains] = pan(stands_[s], orientation.turned(stands_[s].direction));
      for (const std::size_t i : {0, 1}) {
        if (gains[i] == 0) continue;
        for (const std::size_t ear : {0, 1})
          taps.push_back({s, ear, 2 * places[i] + ear, gains[i]});
      }
    }
  }

 private:
  /// Where a source is before the scene turns.
  struct Stand {
    Vector3 direction;
    /// The measurements of the loudspeaker there, if the head was turned for it.
    std::vector<std::size_t> turns;
  };

  Stand stand_for(const VirtualSource& source) const {
    Stand stand{source.directions[0], {}};
    const auto closest = [&](Vector3 Place::*which) {
      return std::ranges::max(
                 places_, {},
                 [&](const Place& place) { return dot(place.*which, stand.direction); }).*
             which;
    };
    const Vector3 home = closest(&Place::home);
    for (std::size_t p = 0; p < places_.size(); ++p) {
      if (within(kSameDegrees, places_[p].home, home)) stand.turns.push_back(p);
    }
    if (stand.turns.size() == 1) stand.turns.clear();
    // A loudspeaker stays where it was measured, unless it has to stand in for others too.
    const bool is_alone = stand.turns.size() == places_.size();
    const Vector3 measured = is_alone ? closest(&Place::direction) : home;
    if (within(kSnapDegrees, measured, stand.direction)) stand.direction = measured;
    return stand;
  }

  Pan pan(const Stand& stand, Vector3 direction) const {
    if (!stand.turns.empty()) {
      const std::size_t own = std::ranges::max(
          stand.turns, {}, [&](std::size_t p) { return dot(places_[p].direction, direction); });
      if (within(kDenseDegrees / 2, places_[own].direction, direction)) return {{own}};
    }
    // What has no loudspeakers round it is mirrored between back and front, which ears tell least.
    for (const Vector3 tried : {direction, Vector3{-direction.x, direction.y, direction.z}}) {
      if (const std::optional<Pan> found = between_neighbours(tried)) return *found;
    }
    return {{neighbours(direction).nearest}};
  }

  struct Neighbours {
    std::array<std::size_t, 2> sides{};  // the nearest clockwise, and anticlockwise
    std::size_t nearest = 0;
  };

  Neighbours neighbours(Vector3 direction) const {
    Neighbours found;
    std::array closeness{-2.0, -2.0};
    for (std::size_t p = 0; p < places_.size(); ++p) {
      const Vector3 place = places_[p].direction;
      const std::size_t side = cross(direction, place).z > 0 ? 1 : 0;
      if (dot(place, direction) <= closeness[side]) continue;
      closeness[side] = dot(place, direction);
      found.sides[side] = p;
    }
    found.nearest = found.sides[closeness[1] > closeness[0] ? 1 : 0];
    return found;
  }

  std::optional<Pan> between_neighbours(Vector3 direction) const {
    const auto [sides, nearest] = neighbours(direction);
    if (within(kSameDegrees, places_[nearest].direction, direction)) return Pan{{nearest}};
    const double before = degrees_round(places_[sides[0]].direction, direction);
    const double gap = before + degrees_round(direction, places_[sides[1]].direction);
    if (gap > kWidestDegrees) return std::nullopt;
    if (gap < kDenseDegrees) return Pan{{nearest}};
    const auto angle = static_cast<float>(kPi / 2 * before / gap);
    return Pan{sides, {std::cos(angle), std::sin(angle)}};
  }

  std::shared_ptr<const MeasuredRoom> room_;
  const std::vector<Place>& places_;
  std::vector<Stand> stands_;
};

}  // namespace

std::unique_ptr<SourceFilters> room_filters(std::shared_ptr<const MeasuredRoom> room,
                                            std::vector<VirtualSource> sources) {
  return std::make_unique<RoomFilters>(std::move(room), std::move(sources));
}

}  // namespace soundstage
