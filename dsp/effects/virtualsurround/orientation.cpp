#include "effects/virtualsurround/orientation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace soundstage {
namespace {

/// Any faster, and the filters of one block and the next would comb while they cross-fade.
constexpr double kMostDegreesASecond = 1200;

}  // namespace

Orientation::Orientation(double step_seconds)
    : longest_step_(radians(kMostDegreesASecond * step_seconds) / 2),
      parts_{Smoother(step_seconds), Smoother(step_seconds), Smoother(step_seconds),
             Smoother(step_seconds)} {}

void Orientation::aim(double yaw_degrees, double pitch_degrees, double roll_degrees) {
  target_ = turn_of(yaw_degrees, pitch_degrees, roll_degrees);
}

void Orientation::settle() {
  pursuer_ = target_;
  for (std::size_t i = 0; i < 4; ++i) {
    parts_[i].aim(target_[i]);
    parts_[i].settle();
  }
}

bool Orientation::step() {
  // A quaternion and its negative are the same turn.
  const double agreement =
      std::inner_product(target_.begin(), target_.end(), pursuer_.begin(), 0.0);
  const double sign = agreement < 0 ? -1 : 1;
  const double gap = std::acos(std::min(std::abs(agreement), 1.0));
  const bool far = gap > longest_step_;
  const double kept = far ? std::sin(gap - longest_step_) / std::sin(gap) : 0;
  const double taken = far ? std::sin(longest_step_) / std::sin(gap) : 1;
  for (std::size_t i = 0; i < 4; ++i) {
    pursuer_[i] = kept * pursuer_[i] + taken * sign * target_[i];
    parts_[i].aim(pursuer_[i]);
  }
  return step_all(parts_[0], parts_[1], parts_[2], parts_[3]);
}

Vector3 Orientation::turned(Vector3 direction) const {
  const double scalar = parts_[0].value();
  const Vector3 axis{parts_[1].value(), parts_[2].value(), parts_[3].value()};
  const Vector3 sideways = 2 / (square(scalar) + dot(axis, axis)) * cross(axis, direction);
  return direction + scalar * sideways + cross(axis, sideways);
}

}  // namespace soundstage
