#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>

#include "analysis/pair_meter.h"

namespace soundstage {

/// Tells whether two channels are the same, or the same but for their polarity. It costs next to
/// nothing, since it hears only a short probe of every 20 ms. The verdict must persist before it
/// changes, and is held through silence.
class DualMonoDetector {
 public:
  explicit DualMonoDetector(int rate);

  /// Takes a block of any length.
  void add(Input pair);
  void reset();

  bool is_mono() const { return state_.verdict == Verdict::kMono; }
  bool is_inverted() const { return state_.verdict == Verdict::kInverted; }

 private:
  enum class Verdict { kStereo, kMono, kInverted };

  void judge(const PairPowers& probe);

  struct State {
    std::size_t phase = 0;
    Verdict verdict = Verdict::kStereo;
    Verdict contrary = Verdict::kStereo;
    bool stereo_heard = false;
    double programme_power = 0;
    double contrary_seconds = 0;
  };

  std::size_t period_;
  PairMeter meter_;
  State state_;
};

}  // namespace soundstage
