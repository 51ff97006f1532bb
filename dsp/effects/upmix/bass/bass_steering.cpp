#include "effects/upmix/bass/bass_steering.h"

#include <soundstage/upmix.h>

#include <cmath>

#include "design/units.h"
#include "effects/upmix/place/loudspeakers.h"
#include "effects/upmix/separate/stems.h"

namespace soundstage {
namespace {

/// That share of the way along the chord between two unit vectors, put back on the arc.
template <class Vector>
Vector toward(Vector from, const Vector& to, double share) {
  double power = 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    from[i] += share * (to[i] - from[i]);
    power += square(from[i]);
  }
  for (double& gain : from) gain /= std::sqrt(power);
  return from;
}

}  // namespace

BassSteering::BassSteering(const Layout& output)
    : fronts_(long_row_of(output)),
      widening_(front_stem_gains(output)),
      gains_(fronts_.size(), kLaneCount) {}

BassSteering::FrontGains BassSteering::decoded(double angle_degrees, double right_sign) {
  stereo_decoder(angle_degrees, decoder_);
  const std::array kStems{stem::kLeft, stem::kCentre, stem::kRight};
  FrontGains feeds{};
  for (std::size_t row = 0; row < kStems.size(); ++row) {
    const double gain = kRootHalf * (decoder_(row, 0) + right_sign * decoder_(row, 1));
    for (std::size_t f = 0; f < fronts_.size(); ++f)
      feeds[f] += gain * widening_(fronts_[f], kStems[row]);
  }
  return feeds;
}

BassSteering::FrontGains BassSteering::pair_from_outside(std::size_t index,
                                                         double right_sign) const {
  const std::size_t right = fronts_.size() - 1 - index;
  FrontGains feeds{};
  feeds[right] = right_sign * kRootHalf;
  feeds[index] = index == right ? 1 : kRootHalf;
  return feeds;
}

void BassSteering::correct(Lane band, const FrontGains& bass, const FrontGains& wanted,
                           const FrontGains& middle, double gain) {
  // The blend is a Bezier control point: twice the halfway decoder, less half of each end.
  const FrontGains halfway = toward(bass, middle, 0.5);
  const FrontGains wanted_halfway = toward(wanted, middle, 0.5);
  for (std::size_t f = 0; f < fronts_.size(); ++f) {
    gains_(f, band) = gain * (wanted[f] - bass[f]);
    gains_(f, band + 1) = gain * 2 * (wanted_halfway[f] - halfway[f]) - gains_(f, band) / 2;
  }
}

const Matrix& BassSteering::gains(const Aim& aim) {
  constexpr double kNeutralDegrees = UpmixSettings{}.bass_angle_degrees;
  const double outward = ramp(aim.setting_degrees, kNeutralDegrees, 90);
  const double inward = ramp(aim.bass_degrees, kNeutralDegrees, 0);
  const FrontGains sum = decoded(aim.bass_degrees, 1);
  const FrontGains difference = decoded(aim.bass_degrees, -1);
  const FrontGains goal = pair_from_outside(outward > 0 ? 0 : (fronts_.size() - 1) / 2, 1);
  const FrontGains difference_goal =
      pair_from_outside(outward > 0 ? 0 : fronts_.size() / 2 - 1, -1);

  gains_.clear();
  if (aim.setting_degrees != kNeutralDegrees) {
    correct(kSum, sum, toward(sum, goal, outward + inward), decoded(aim.middle_degrees, 1),
            aim.sum_gain);
    correct(kDifference, difference, toward(difference, difference_goal, outward + inward),
            difference, aim.difference_gain);
  }
  return gains_;
}

}  // namespace soundstage
