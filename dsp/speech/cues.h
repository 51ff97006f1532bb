#pragma once

#include <array>
#include <cstddef>

namespace soundstage::dialogue {

inline constexpr std::size_t kBands = 80;
/// The bands under 3 kHz, where single partials can be followed.
inline constexpr std::size_t kLowBands = 48;

/// Added to a band's power before anything is divided by it.
inline constexpr float kLeastBandPower = 1e-12F;

using PerBand = std::array<float, kBands>;

/// What the network is told of each band in each frame. Levels are in bels.
enum Cue {
  kRise,        ///< The level over its mean of some seconds.
  kShare,       ///< Of the side signal in the power.
  kPan,         ///< From -1 on the right to 1 on the left.
  kSteadiness,  ///< 1 for partials that hold their pitch, and about 0 for noise.
  kJump,        ///< The rise over its mean of a tenth of a second.
  kPeak,        ///< The rise over that of the two neighbours.
  kGlide,       ///< Which way the partials move.
  kHeight,      ///< The mean level against that of the strongest band.
  kSwell,       ///< The rise over a floor that falls at once and climbs slowly, as music's is.
  kStep,        ///< The rise over that of the last frame.
  kWidth,       ///< The side's share on a scale of bels, from -1 for none to 1 for all.
  kNarrowing,   ///< The width under a ceiling that climbs at once and falls slowly.
  kCueCount
};
using Cues = std::array<PerBand, kCueCount>;

/// What is measured in one frame of a pair of channels. Mono has no side, and so no cross power.
struct Frame {
  PerBand mid{};
  PerBand side{};
  PerBand cross{};
  PerBand steadiness{};
  PerBand glide{};
};

/// Turns frames into cues that do not depend on the signal's level. The training program takes
/// its cues from this too.
class CueFinder {
 public:
  explicit CueFinder(double hop_seconds) : hop_seconds_(hop_seconds) {}

  void hear(const Frame& frame);
  void reset() { *this = CueFinder(hop_seconds_); }

  /// Of the last frame.
  const Cues& cues() const { return cues_; }

 private:
  void find_rises(const PerBand& powers);

  double hop_seconds_;
  double heard_ = 0;  // the weight of all frames in the mean levels, which grows to 1
  PerBand mean_levels_{};
  PerBand recent_rises_{};
  PerBand floors_{};
  PerBand widest_{};
  Cues cues_{};
};

}  // namespace soundstage::dialogue
