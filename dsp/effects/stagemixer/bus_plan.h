#pragma once

#include <soundstage/stagemixer.h>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/matrix.h"

namespace soundstage {

/// What the buses are for one output, and how a source is panned onto them.
///
/// First come pairs that are spread by 0, 15, 30 and 45 degrees. A source goes to all four, with
/// weights that interpolate between them (US 5,671,287, FIG. 20). A sound field then has W, E and
/// F, which pass through the same all-pass unturned. The last bus feeds the reflections.
class BusPlan {
 public:
  static constexpr std::size_t kMostBuses = 13;
  static constexpr double kSpreadStepDegrees = 15;
  using Gains = std::array<double, kMostBuses>;

  explicit BusPlan(MixerOutput output) : output_(output) {}

  bool is_field() const {
    return output_ == MixerOutput::kAmbix || output_ == MixerOutput::kBefFormat;
  }
  /// For each pair, the multiple of kSpreadStepDegrees by which it is spread.
  std::vector<int> turns() const;
  /// Of the all-pass. W can only keep in phase with a turned pair through two.
  int allpass_copies() const { return is_field() ? 2 : 1; }
  std::size_t reflection_bus() const {
    return output_ == MixerOutput::kBefFormat ? 12 : is_field() ? 10 : 8;
  }
  std::size_t buses() const { return reflection_bus() + 1; }

  Layout layout() const;
  /// From the pairs, once spread, to the output.
  Matrix to_output() const;

  /// In real degrees. The gain on the reflection bus is left at 0.
  Gains pan(double azimuth_degrees, double spread_degrees) const;

 private:
  MixerOutput output_;
};

}  // namespace soundstage
