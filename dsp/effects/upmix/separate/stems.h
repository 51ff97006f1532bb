#pragma once

#include <array>
#include <cstddef>

namespace soundstage {

/// The signals into which stereo is taken apart, before they meet any loudspeakers.
namespace stem {
inline constexpr std::size_t kLeft = 0;
inline constexpr std::size_t kRight = 1;
inline constexpr std::size_t kCentre = 2;
inline constexpr std::size_t kAmbienceLeft = 3;
inline constexpr std::size_t kAmbienceRight = 4;
/// Sound that was matrix-encoded for the surrounds. It keeps its place, so it is not diffused. The
/// pairs of a surround mix have none.
inline constexpr std::size_t kRearLeft = 5;
inline constexpr std::size_t kRearRight = 6;
inline constexpr std::size_t kCount = 7;
}  // namespace stem

/// Where a pair's stems are among a route's signals. Left and right take the pair's place.
struct StemSignals {
  std::array<std::size_t, 2> pair;
  std::size_t first_added;

  std::size_t operator[](std::size_t stem) const {
    return stem < pair.size() ? pair[stem] : first_added + stem - pair.size();
  }
};

/// How much of each kind of sound to take out of the left and right stems.
struct Extraction {
  float centre = 0;         ///< Share of the centred power.
  float ambience = 0;       ///< Share of the ambient power.
  float steering = 0;       ///< Share of the power in antiphase.
  float dialogue_gain = 1;  ///< On all centred sound, extracted or not.
  bool rear_pair = true;    ///< False sends all that is steered to the left rear stem.
  float encoded = 0;        ///< 1 takes antiphase for a surround encoder's work, unheard...
  float detection = 1;      ///< ...and 1 here leaves that to the separator.
  float width = 1;          ///< The gain that the difference signal has had on its way in.
  /// Sound is more readily taken for ambience. A surround mix keeps its talkers in the centre, so a
  /// mistake in its pairs does less harm.
  bool bold = false;

  /// The share of the power in antiphase to steer, given a detector's belief in an encoder.
  float steering_at(float belief) const { return steering * (encoded + detection * belief); }
};

}  // namespace soundstage
