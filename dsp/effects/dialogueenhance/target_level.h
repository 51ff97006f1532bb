#pragma once

#include <soundstage/dialogueenhance.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace soundstage::dialogue {

/// The loudness to aim for, at the volume upstream. A step in that volume spoils the measure of the
/// hops round it.
class TargetLevel {
 public:
  explicit TargetLevel(int hops_of_a_step) : hops_of_a_step_(hops_of_a_step) {}

  void aim(const DialogueEnhanceSettings& settings) {
    const double lufs = settings.target_lufs + settings.volume_db;
    if (std::abs(std::exchange(lufs_, lufs) - lufs) > kStepDb) unsure_hops_ = hops_of_a_step_;
  }
  double lufs() const { return lufs_; }

  /// Call once in each hop.
  bool spoils_hop() { return std::exchange(unsure_hops_, std::max(unsure_hops_ - 1, 0)) > 0; }
  void forget_step() { unsure_hops_ = 0; }

 private:
  static constexpr double kStepDb = 1;

  int hops_of_a_step_;
  double lufs_ = 0;
  int unsure_hops_ = 0;
};

}  // namespace soundstage::dialogue
