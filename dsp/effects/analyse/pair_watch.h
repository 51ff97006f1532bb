#pragma once

#include <array>

#include "analysis/mono_verdict.h"
#include "effects/analyse/occurrence.h"
#include "route/stage.h"

namespace soundstage::analyse {

/// Notes when a pair holds one signal, and in what way.
class PairWatch {
 public:
  PairWatch(SignalPair pair, int rate);

  /// Takes all the channels, for at most kBlockFrames.
  void hear(Input in);
  /// Judges what it has heard since `before`. In a pause there is nothing to judge.
  void judge(Moment before, Moment now);
  /// What it has heard is not all of the programme.
  void pass_over();

  std::vector<Finding> findings(double programme_seconds) const;

 private:
  /// From the most telling to the least.
  enum Kind { kDeadLeft, kDeadRight, kInverted, kLate, kDualMono, kKinds };

  struct Tally {
    Occurrence occurrence;
    // Sums over the steps in which it held:
    double steps = 0;
    double lag_seconds = 0;
    double balance_db = 0;
  };

  static Kind kind_of(const MonoFit& fit);

  SignalPair pair_;
  MonoAnalyser analyser_;
  MonoVerdict verdict_;
  Kind last_kind_ = kKinds;
  Onset onset_;
  std::array<Tally, kKinds> tallies_;
  Occurrence opposed_;  ///< Stereo whose sides mostly cancel.
};

}  // namespace soundstage::analyse
