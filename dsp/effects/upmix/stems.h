#pragma once

#include <cstddef>

namespace soundstage {

/// The signals into which stereo is taken apart, before they meet any loudspeakers.
namespace stem {
inline constexpr std::size_t kLeft = 0;
inline constexpr std::size_t kRight = 1;
inline constexpr std::size_t kCentre = 2;
/// Sound that was matrix-encoded for the surrounds. It keeps its place, so it is not diffused.
inline constexpr std::size_t kRearLeft = 3;
inline constexpr std::size_t kRearRight = 4;
inline constexpr std::size_t kAmbienceLeft = 5;
inline constexpr std::size_t kAmbienceRight = 6;
inline constexpr std::size_t kCount = 7;
}  // namespace stem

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

  /// The share of the power in antiphase to steer, given a detector's belief in an encoder.
  float steering_at(float belief) const { return steering * (encoded + detection * belief); }
};

}  // namespace soundstage
