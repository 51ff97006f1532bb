#pragma once

#include <soundstage/stagemixer.h>

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "design/matrix.h"
#include "space/three_speaker_law.h"

namespace soundstage {

/// What the buses are for one output, and how a source is panned onto them.
///
/// The buses come in banks of four pairs, which are spread by 0, 1, 2 and 3 steps. A source goes to
/// all four, with weights that interpolate between them (US 5,671,287, FIG. 20).
///
///   stereo        one bank of left and right
///   3.0, 4-front  a bank of Y and X, and one of W (FIG. 26)
///   AmbiX         a bank of Y and X; then a pair for W, which passes the same all-pass unturned
///   BEF           the same, with a bank each for E and F, and a second W for E
///
/// The last bus feeds the reflections.
class BusPlan {
 public:
  static constexpr std::size_t kMostBuses = 27;
  static constexpr double kSpreadStepDegrees = 15;
  using Gains = std::array<double, kMostBuses>;

  explicit BusPlan(MixerOutput output);

  bool is_field() const {
    return output_ == MixerOutput::kAmbix || output_ == MixerOutput::kBefFormat;
  }
  /// For each spreader in turn, the multiple of kSpreadStepDegrees by which it turns each pair.
  std::vector<std::vector<int>> turns() const;
  /// Of the all-pass in a spreader. W can only keep in phase with a turned pair through two.
  int allpass_copies() const { return is_field() ? 2 : 1; }
  std::size_t reflection_bus() const;
  std::size_t buses() const { return reflection_bus() + 1; }

  Layout layout() const;
  /// From the pairs, once spread, to the output.
  Matrix to_output() const;

  /// How far to either side of the front the loudspeakers can place a source.
  double reach_degrees() const;
  /// In real degrees. The gain on the reflection bus is left at 0.
  Gains pan(double azimuth_degrees, double spread_degrees) const;

 private:
  std::size_t banks() const;
  Gains pan_in_field(double azimuth_degrees, double spread_degrees) const;

  MixerOutput output_;
  std::optional<BearingTable> bearings_;  // of three or four loudspeakers
};

}  // namespace soundstage
