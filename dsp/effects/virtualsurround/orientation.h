#pragma once

#include <array>

#include "core/smoother.h"
#include "space/quaternion.h"
#include "space/vector3.h"

namespace soundstage {

/// A turn of the scene that follows its target the short way, smoothly, and no faster than a head
/// can. It is kept as a quaternion, since angles flip when a head looks straight up.
class Orientation {
 public:
  explicit Orientation(double step_seconds);

  void aim(double yaw_degrees, double pitch_degrees, double roll_degrees);
  /// Jumps to the target.
  void settle();
  /// Moves one step, and returns whether it changed.
  bool step();

  Vector3 turned(Vector3 direction) const;

 private:
  double longest_step_;
  Quaternion target_{1};
  Quaternion pursuer_{1};  // which the smoothers follow
  std::array<Smoother, 4> parts_;
};

}  // namespace soundstage
