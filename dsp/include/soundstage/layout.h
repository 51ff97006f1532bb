#pragma once

#include <soundstage/export.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace soundstage {

/// What a channel is for. Each value is that channel's bit in a GStreamer channel mask.
enum class Role {
  kNone = -1,
  kFrontLeft,
  kFrontRight,
  kFrontCenter,
  kLfe,
  kRearLeft,
  kRearRight,
  kFrontLeftOfCenter,
  kFrontRightOfCenter,
  kRearCenter,
  kLfe2,
  kSideLeft,
  kSideRight,
  kTopFrontLeft,
  kTopFrontRight,
  kTopFrontCenter,
  kTopCenter,
  kTopRearLeft,
  kTopRearRight,
  kTopSideLeft,
  kTopSideRight,
  kTopRearCenter,
  kBottomFrontCenter,
  kBottomFrontLeft,
  kBottomFrontRight,
  kWideLeft,
  kWideRight,
  kSurroundLeft,
  kSurroundRight,
  kTopSurroundLeft,
  kTopSurroundRight,
};

/// What a stream's channels are.
enum class Content {
  kAuto,      ///< Nothing says; read_channels() decides.
  kChannels,  ///< Loudspeaker feeds.
  kAmbix,     ///< A sound field in ACN order and SN3D scale, perhaps with a head-locked pair.
  kFuma,      ///< A Furse-Malham sound field.
};

constexpr bool is_field(Content content) {
  return content == Content::kAmbix || content == Content::kFuma;
}

struct Loudspeaker {
  Role role = Role::kNone;
  double azimuth_degrees = 0;    ///< Anticlockwise from the front, -180 to 180: left is positive.
  double elevation_degrees = 0;  ///< Upwards.
  double distance_metres = 0;    ///< From the listener; 0 when unknown.

  bool is_lfe() const { return role == Role::kLfe || role == Role::kLfe2; }
  bool operator==(const Loudspeaker&) const = default;
};

struct NamedLayout {
  const char* name;
  std::uint64_t mask;
};

/// Among layouts of one size, the more usual comes first. New ones go at the end, since programs
/// know a layout by its place here.
inline constexpr std::array<NamedLayout, 27> kNamedLayouts{{
    {"mono", 0x4},      {"stereo", 0x3},      {"3.0", 0x7},       {"2.1", 0xb},
    {"quad", 0x33},     {"4.0", 0x107},       {"3.1", 0xf},       {"4-front", 0xc3},
    {"5.0", 0x37},      {"5-front", 0xc7},    {"5.1", 0x3f},      {"5.1-side", 0xc0f},
    {"6.1", 0xd0f},     {"7.1", 0xc3f},       {"5.1.2", 0x303f},  {"5.1.4", 0x3303f},
    {"7.1.4", 0x33c3f}, {"5.0.2", 0x3037},    {"5.0.4", 0x33037}, {"7.0", 0xc37},
    {"7.0.2", 0x3c37},  {"7.0.4", 0x33c37},   {"7.1.2", 0x3c3f},  {"9.1.4", 0x3033c3f},
    {"7.1.6", 0xf3c3f}, {"9.1.6", 0x30f3c3f}, {"22.2", 0xffffff},
}};

/// The channels of a stream, in order, and where their loudspeakers stand.
class SOUNDSTAGE_API Layout {
 public:
  Layout() = default;

  /// Loudspeakers at their nominal places (ITU-R BS.2051), in the order of the mask's bits.
  /// Throws DesignError for a bit that is no Role.
  static Layout from_mask(std::uint64_t mask);
  /// One of kNamedLayouts. Throws DesignError for any other name.
  static Layout named(std::string_view name);
  /// The first of kNamedLayouts that has so many channels, if any has.
  static std::optional<Layout> usual(std::size_t channels);
  /// A sound field, or else channels whose loudspeakers are unknown.
  static Layout unpositioned(std::size_t channels, Content content = Content::kAuto);
  /// What a stream's description means: one or two channels without a mask are mono and stereo,
  /// and a mask that does not fit the count says nothing.
  static Layout of_stream(std::size_t channels, std::uint64_t mask);

  /// Loudspeakers where they really stand, with no channel mask.
  static Layout placed(std::vector<Loudspeaker> speakers);
  /// The same from text: "azimuth[:elevation[:metres]]" or "lfe" for each channel, separated by
  /// commas or spaces. Throws DesignError, quoting the entry that it cannot use.
  static Layout from_positions(std::string_view positions);
  /// This layout's mask and roles at those positions, of which there must be as many.
  Layout moved_to(std::string_view positions) const;

  std::size_t size() const { return speakers_.size(); }
  const Loudspeaker& operator[](std::size_t channel) const { return speakers_[channel]; }
  auto begin() const { return speakers_.begin(); }
  auto end() const { return speakers_.end(); }

  /// The channel mask; 0 when unpositioned.
  std::uint64_t mask() const { return mask_; }
  /// kChannels if they have places.
  Content content() const { return content_; }
  bool is_field() const { return soundstage::is_field(content_); }
  /// Whether the loudspeakers' angles mean anything.
  bool has_places() const { return has_places_; }
  /// Whether they are the real angles, and not nominal ones.
  bool is_measured() const { return measured_; }
  /// The channel with that role.
  std::optional<std::size_t> find(Role role) const;
  /// For messages: "5.1", "4-channel AmbiX" or "9 unpositioned channels".
  std::string name() const;

  bool operator==(const Layout&) const = default;

 private:
  std::vector<Loudspeaker> speakers_;
  std::uint64_t mask_ = 0;
  Content content_ = Content::kAuto;
  bool has_places_ = false;
  bool measured_ = false;
};

/// Whether each channel of `input` has a loudspeaker of its own in `output`.
SOUNDSTAGE_API bool can_hold(const Layout& output, const Layout& input);

}  // namespace soundstage
