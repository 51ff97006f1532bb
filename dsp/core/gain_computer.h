#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace soundstage {

/// A limiter's side chain. The reduction that each frame needs is held for longer than the attack,
/// released exponentially and averaged over the attack, so the gain has ramped all the way down
/// that many frames after a peak came in.
class GainComputer {
 public:
  /// What is done about a peak.
  struct Rule {
    float threshold;   ///< A peak above this...
    double target;     ///< ...is brought to this,
    double depth = 1;  ///< or this share of the way there.
  };

  GainComputer(std::size_t attack_frames, int rate);

  /// Whether the gain is 1, and stays so until a peak comes.
  bool rests() const { return state_.hold_left == 0; }

  /// Turns the peak of each frame into a gain.
  void process(std::span<float> values, Rule rule);
  void reset();

 private:
  /// Gain reduction in fixed point, so that the running sum is exact and returns to zero.
  using Reduction = std::int64_t;
  static constexpr int kFractionBits = 30;
  static constexpr Reduction kWhole = Reduction{1} << kFractionBits;

  /// What changes with every frame. The loop works on a copy, which can stay in registers.
  struct State {
    // The largest need in this hold period and in the last one: together, a running maximum.
    Reduction need_now = 0;
    Reduction need_before = 0;
    std::size_t hold_left = 0;  ///< Frames; 0 when at rest.
    // The release, which is a straight line within a hold period.
    Reduction released = 0;
    Reduction fall = 0;
    std::size_t window_phase = 0;
    Reduction sum = 0;  ///< Of the window.
  };

  /// Takes values that lie within one hold period.
  void follow(std::span<float> values, Rule rule);
  void end_hold();

  std::size_t hold_frames_;
  double fall_share_;  // of the reduction at the start of a hold period, in each of its frames
  State state_;
  std::vector<Reduction> window_;
  float gain_per_sum_;
};

}  // namespace soundstage
