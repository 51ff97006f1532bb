#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>

#include "analysis/mono_verdict.h"

namespace soundstage {

/// Reaches the verdict on mono at next to no cost, from a short probe of every 20 ms. Unlike a
/// MonoAnalyser, it allows for no lag, and for hiss only in pauses.
class MonoProbe {
 public:
  MonoProbe(const MonoPolicy& policy, int rate);

  /// Takes a block of any length.
  void add(Input pair);
  void reset();

  const MonoVerdict& verdict() const { return verdict_; }

 private:
  MonoFit fit(const PairPowers& probe);

  struct State {
    std::size_t phase = 0;
    ProgrammeLevel level;
    PairPowers average;
    int outliers = 0;
  };

  std::size_t period_;
  PairMeter meter_;
  MonoVerdict verdict_;
  State state_;
};

}  // namespace soundstage
