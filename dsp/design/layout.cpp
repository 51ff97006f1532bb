#include <soundstage/layout.h>

#include <algorithm>
#include <bit>

#include "design/validation.h"

namespace soundstage {
namespace {

struct Place {
  double azimuth_degrees;
  double elevation_degrees;
};

/// By role, for a large layout; nominal_place() has the exceptions.
constexpr std::array<Place, 30> kPlaces{{
    {30, 0},   {-30, 0},   {0, 0},    {0, 0},      // front left, right and centre; LFE
    {135, 0},  {-135, 0},  {15, 0},   {-15, 0},    // rear pair; pair beside the centre
    {180, 0},  {0, 0},     {90, 0},   {-90, 0},    // rear centre; second LFE; side pair
    {45, 30},  {-45, 30},  {0, 30},   {0, 90},     // top front pair and centre; overhead
    {135, 30}, {-135, 30}, {90, 30},  {-90, 30},   // top rear pair; top side pair
    {180, 30}, {0, -30},   {45, -30}, {-45, -30},  // top rear centre; bottom centre and pair
    {60, 0},   {-60, 0},   {110, 0},  {-110, 0},   // wide pair; surround pair
    {110, 30}, {-110, 30},                         // top surround pair
}};

constexpr std::uint64_t kKnownRoles = (std::uint64_t{1} << kPlaces.size()) - 1;

Place nominal_place(Role role, std::uint64_t mask) {
  const auto has = [mask](Role other) { return (mask >> static_cast<int>(other) & 1) != 0; };
  const bool centre = has(Role::kFrontCenter);
  const bool inner_pair = has(Role::kFrontLeftOfCenter);
  const bool wides = has(Role::kWideLeft);
  const bool two_surround_pairs =
      std::ranges::count_if(std::array{Role::kRearLeft, Role::kSideLeft, Role::kSurroundLeft},
                            has) > 1;
  const bool square = !centre && !inner_pair && !wides && has(Role::kRearLeft);
  const bool like_5_1 = !two_surround_pairs && !square;
  // A pair beside the centre belongs to one of Gerzon's four- and five-loudspeaker stages, to
  // the ring of ten of 22.2 (system H), or else to the screen (system G).
  const bool gerzon = inner_pair && !wides && !two_surround_pairs;
  const bool system_h = inner_pair && !wides && two_surround_pairs && has(Role::kRearCenter);

  Place place = kPlaces[static_cast<std::size_t>(role)];
  const auto move_to = [&place](double degrees) {
    place.azimuth_degrees = place.azimuth_degrees > 0 ? degrees : -degrees;
  };
  switch (role) {
    case Role::kFrontLeft:
    case Role::kFrontRight:
      if (gerzon) move_to(centre ? 54 : 50);
      if (system_h) move_to(60);
      if (square) move_to(45);
      break;
    case Role::kFrontLeftOfCenter:
    case Role::kFrontRightOfCenter:
      if (gerzon) move_to(centre ? 27 : 50.0 / 3);
      if (system_h) move_to(30);
      break;
    case Role::kRearLeft:
    case Role::kRearRight:
    case Role::kSideLeft:
    case Role::kSideRight:
      if (like_5_1) move_to(110);
      break;
    case Role::kTopRearLeft:
    case Role::kTopRearRight:
      if (like_5_1 && !has(Role::kTopSideLeft) && !has(Role::kTopSurroundLeft)) move_to(110);
      break;
    case Role::kTopFrontLeft:
    case Role::kTopFrontRight:
      if (like_5_1) move_to(30);
      break;
    default:
      break;
  }
  return place;
}

}  // namespace

Layout Layout::from_mask(std::uint64_t mask) {
  if ((mask & ~kKnownRoles) != 0) {
    refuse("channel mask 0x", std::hex, mask, " has bits outside 0x", kKnownRoles);
  }
  Layout layout;
  layout.mask_ = mask;
  layout.content_ = Content::kChannels;
  layout.has_places_ = true;
  for (std::uint64_t rest = mask; rest != 0; rest &= rest - 1) {
    const auto role = static_cast<Role>(std::countr_zero(rest));
    const Place place = nominal_place(role, mask);
    layout.speakers_.push_back({role, place.azimuth_degrees, place.elevation_degrees});
  }
  return layout;
}

Layout Layout::named(std::string_view name) {
  std::string known;
  for (const NamedLayout& layout : kNamedLayouts) {
    if (name == layout.name) return from_mask(layout.mask);
    known += (known.empty() ? "" : ", ") + std::string(layout.name);
  }
  refuse("there is no layout \"", name, "\"; choose from ", known);
}

std::optional<Layout> Layout::usual(std::size_t channels) {
  for (const NamedLayout& layout : kNamedLayouts) {
    if (static_cast<std::size_t>(std::popcount(layout.mask)) == channels)
      return from_mask(layout.mask);
  }
  return std::nullopt;
}

Layout Layout::unpositioned(std::size_t channels, Content content) {
  Layout layout;
  layout.content_ = content;
  layout.speakers_.resize(channels);
  return layout;
}

Layout Layout::of_stream(std::size_t channels, std::uint64_t mask) {
  if (channels == 1) return named("mono");
  const bool fits = static_cast<std::size_t>(std::popcount(mask)) == channels;
  if (fits && (mask & ~kKnownRoles) == 0) return from_mask(mask);
  return channels == 2 ? named("stereo") : unpositioned(channels);
}

std::optional<std::size_t> Layout::find(Role role) const {
  const auto found =
      std::find_if(begin(), end(), [role](const Loudspeaker& each) { return each.role == role; });
  if (found == end()) return std::nullopt;
  return found - begin();
}

std::string Layout::name() const {
  for (const NamedLayout& layout : kNamedLayouts) {
    if (layout.mask == mask_) return layout.name;
  }
  std::ostringstream text;
  if (is_field()) {
    text << size() << "-channel " << (content_ == Content::kFuma ? "FuMa" : "AmbiX");
  } else if (mask_ != 0) {
    text << size() << " channels with mask 0x" << std::hex << mask_;
  } else {
    text << size() << (has_places_ ? " loudspeakers" : " unpositioned channels");
  }
  return text.str();
}

}  // namespace soundstage
