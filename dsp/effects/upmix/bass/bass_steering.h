#pragma once

#include <soundstage/layout.h>

#include <array>
#include <cstddef>
#include <vector>

#include "design/matrix.h"
#include "space/front_stage.h"

namespace soundstage {

/// Carries the matrix method's bass angle through to four or more front loudspeakers.
///
/// They play a widening of three stems, and that leaves some of every stem in nearly all of them.
/// This adds what takes the bass the rest of the way, at constant power: to the outer pair alone at
/// 90 degrees, and at 0 its sum to the middle and its difference to the innermost pair. At the
/// default angle it adds nothing.
class BassSteering {
 public:
  /// The signals that it takes: the bass band and the blend above it, of the sum and the
  /// difference.
  enum Lane { kSum, kSumBlend, kDifference, kDifferenceBlend, kLaneCount };

  struct Aim {
    double setting_degrees;  ///< The bass angle as it was set.
    double bass_degrees;     ///< The decoder's angles, as `center` has turned them.
    double middle_degrees;
    double sum_gain;
    double difference_gain;
  };

  /// It corrects the long_row_of() the output.
  explicit BassSteering(const Layout& output);

  /// From the lanes to those loudspeakers.
  const Matrix& gains(const Aim& aim);

 private:
  /// Gains to the front loudspeakers, from left to right.
  using FrontGains = std::array<double, kMostFrontSpeakers>;

  /// What the stems give them of the sum (1) or the difference (-1).
  FrontGains decoded(double angle_degrees, double right_sign);
  FrontGains pair_from_outside(std::size_t index, double right_sign) const;
  /// Sets the gains of `band` and of the blend after it, which turn `bass` into `wanted`.
  void correct(Lane band, const FrontGains& bass, const FrontGains& wanted,
               const FrontGains& middle, double gain);

  std::vector<std::size_t> fronts_;
  Matrix widening_;
  Matrix decoder_{3, 2};
  Matrix gains_;
};

}  // namespace soundstage
