#pragma once

#include <soundstage/analyse.h>

#include <algorithm>
#include <cmath>

namespace soundstage::analyse {

/// Adds to the last one, if that has ended no more than `gap` seconds before.
inline void extend(Stretches& stretches, Stretch more, double gap) {
  if (stretches.empty() || more.start - stretches.back().end > gap) {
    stretches.push_back(more);
  } else {
    stretches.back().end = std::max(stretches.back().end, more.end);
  }
}

/// When something holds, and for how much of the programme. Pauses count for nothing and part
/// nothing, so it has two clocks: the time, and the `programme` seconds so far.
class Occurrence {
 public:
  /// It is worth telling if it holds for that share of the programme, or for that long on end.
  struct Bar {
    double share;
    double seconds = HUGE_VAL;
  };

  /// It has held for that stretch of the time, which is that stretch of the programme. Both may
  /// overlap the last ones.
  void add(Stretch time, Stretch programme) {
    const bool continues = !times_.empty() && programme.start - run_.end < kLongestLapseSeconds;
    extend(times_, time, continues ? HUGE_VAL : 0);
    total_ += programme.end - (continues ? run_.end : programme.start);
    run_ = {continues ? run_.start : programme.start, programme.end};
    longest_ = std::max(longest_, run_.seconds());
  }

  double seconds() const { return total_; }

  /// Out of that many seconds of programme.
  std::optional<Finding> finding(Fault fault, Bar bar, double programme) const {
    if (times_.empty() || (total_ < bar.share * programme && longest_ < bar.seconds))
      return std::nullopt;
    return Finding{fault, times_, total_ >= kNearlyAll * programme};
  }

 private:
  static constexpr double kLongestLapseSeconds = 1;
  static constexpr double kNearlyAll = 0.97;

  Stretches times_;
  Stretch run_;
  double total_ = 0;
  double longest_ = 0;
};

/// The two clocks of an Occurrence.
struct Moment {
  double time = 0;
  double programme = 0;
};

/// Follows a detector that is sure only after a while, and dates its verdict back to when the
/// evidence for it began.
class Onset {
 public:
  void follow(bool has_evidence, Moment before) {
    if (!has_evidence) since_.reset();
    if (has_evidence && !since_) since_ = before;
  }

  /// The verdict holds in the step from `before` to `now`.
  void credit(Occurrence& occurrence, Moment before, Moment now) {
    const Moment since = since_.value_or(before);
    occurrence.add({since.time, now.time}, {since.programme, now.programme});
    since_ = now;
  }

 private:
  std::optional<Moment> since_;
};

}  // namespace soundstage::analyse
