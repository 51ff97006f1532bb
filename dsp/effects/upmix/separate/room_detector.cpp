#include "effects/upmix/separate/room_detector.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {
namespace {

using separation::Moments;

constexpr double kHighestHertz = 8000;
/// Below this, the delay between a near-coincident pair is less than half a cycle.
constexpr double kUnwrappedHertz = 1000;
constexpr double kAverageSeconds = 1.2;
/// Direct sound ends the verdict that there is none at once. It comes back slowly, so that it does
/// not follow single notes.
constexpr double kRiseSeconds = 0.4;
constexpr double kTinyWeight = 1e-20;
/// Less scatter than this is rounding or coding noise.
constexpr double kLeastScatter = 1e-4;

/// The mean direction, and the variances about it.
struct Cloud {
  explicit Cloud(const Moments& sums) {
    const double scale = 1 / (sums.weight + kTinyWeight);
    leftward = scale * sums.leftward;
    forward = scale * sums.forward;
    lead = scale * sums.lead;
    leftward_variance = scale * sums.leftward_squared - square(leftward);
    forward_variance = scale * sums.forward_squared - square(forward);
    lead_variance = scale * sums.lead_squared - square(lead);
    covariance = scale * sums.leftward_forward - leftward * forward;
    lead_covariance = scale * sums.leftward_lead - leftward * lead;
  }

  /// Along the equator, where a unit vector points to it.
  double variance_across(double x, double y) const {
    return y * y * leftward_variance + x * x * forward_variance - 2 * x * y * covariance;
  }

  double leftward, forward, lead;
  double leftward_variance, forward_variance, lead_variance, covariance, lead_covariance;
};

/// 0 if the louder side is also the earlier, as for sources round a pair of microphones.
double upright(const Cloud& cloud) {
  const double variances = cloud.leftward_variance * cloud.lead_variance;
  return ramp(square(cloud.lead_covariance) / (variances + kTinyWeight), 0.65, 0.45);
}

/// In whole vectors of any width, so that every processor reads the same bins.
std::size_t bins_below(double hertz, std::size_t window_frames, int rate) {
  const auto bins = static_cast<std::size_t>(hertz * static_cast<double>(window_frames) / rate);
  return std::min(window_frames / 2, (bins / 16 + 1) * 16);
}

void follow(const Moments& now, float approach, Moments& average) {
  for (const auto sum :
       {&Moments::all, &Moments::weight, &Moments::leftward, &Moments::forward, &Moments::lead,
        &Moments::leftward_squared, &Moments::forward_squared, &Moments::lead_squared,
        &Moments::leftward_forward, &Moments::leftward_lead}) {
    average.*sum += approach * (now.*sum - average.*sum);
  }
}

}  // namespace

RoomDetector::RoomDetector(std::size_t window_frames, int rate, double step_seconds)
    : bins_(bins_below(kHighestHertz, window_frames, rate)),
      low_bins_(bins_below(kUnwrappedHertz, window_frames, rate)),
      approach_(static_cast<float>(approach(step_seconds, kAverageSeconds))),
      rise_(static_cast<float>(approach(step_seconds, kRiseSeconds))) {}

const separation::Room& RoomDetector::next(separation::Directions directions) {
  const Moments now = separation::sum_moments(directions, bins_);
  follow(now, approach_, average_);
  follow(separation::sum_moments(directions, low_bins_), approach_, low_average_);
  find_source();
  find_reverberation(now);
  return room_;
}

void RoomDetector::find_source() {
  const Cloud cloud(average_);
  const double length = std::sqrt(square(cloud.leftward) + square(cloud.forward));
  const double x = length > 0 ? cloud.leftward / length : 0;
  const double y = length > 0 ? cloud.forward / length : 1;
  const double scatter = cloud.lead_variance + square(cloud.lead) + kLeastScatter;

  // Several panned sources stretch the cloud along the equator, and a short delay across it.
  const double stretch = cloud.variance_across(x, y) / scatter;
  const double round = ramp(stretch, 0.25, 0.5) * ramp(stretch, 3, 1.7);
  // A source that is both late and weaker on one side may look round, but its balance never moves.
  // Reverberation moves it by the scatter, or by the square of that for a source in one channel.
  const double balance = cloud.leftward_variance / (scatter * (y * y + scatter * x * x));
  const double unsteady = ramp(balance, 0.15, 0.35);
  const double on_equator = ramp(square(cloud.lead) / scatter, 0.6, 0.35);
  const double panned = ramp(length, 0.4, 0.6) * ramp(y, -0.4, -0.2);

  room_.one_source =
      static_cast<float>(round * unsteady * on_equator * panned * upright(Cloud(low_average_)));
  room_.leftward = static_cast<float>(x);
  room_.forward = static_cast<float>(y);
  room_.scatter = static_cast<float>(scatter);
}

void RoomDetector::find_reverberation(const Moments& now) {
  const Cloud cloud(average_);
  // Directions all over the sphere have a variance of a third along each axis.
  const double everywhere = ramp(
      std::min({cloud.leftward_variance, cloud.forward_variance, cloud.lead_variance}), 0.14, 0.2);
  // In noise a few bins are coherent by chance, and say nothing about the next sound.
  const double tonal = ramp(average_.weight / (average_.all + kTinyWeight), 0.02, 0.05);
  const double unpanned_now = ramp(now.lead_squared / (now.weight + kTinyWeight), 0.02, 0.06);
  const auto found =
      static_cast<float>(everywhere * upright(Cloud(low_average_)) * tonal * unpanned_now);
  room_.reverberant = std::min(found, room_.reverberant + rise_ * (found - room_.reverberant));
}

void RoomDetector::reset() {
  average_ = low_average_ = {};
  room_ = {};
}

}  // namespace soundstage
