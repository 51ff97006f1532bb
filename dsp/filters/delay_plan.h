#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/random.h"

namespace soundstage {

/// A group delay for each channel at each frequency, such that no two channels are coherent.
///
/// Within a third of an octave, signals that arrive a few cycles of the bandwidth apart are
/// unrelated. So the channels stand in a queue, that far apart. A channel that always led would
/// pull the image its way, so the queue is shuffled about every octave.
class DelayPlan {
 public:
  /// No delay is shorter.
  static constexpr double kShortestSeconds = 0.0075;
  /// Or longer.
  static constexpr double kLongestSeconds = 0.05;

  /// For two channels or more.
  DelayPlan(std::size_t channels, std::uint64_t seed);

  double seconds(std::size_t channel, double hertz) const;

 private:
  double spacing_seconds(double hertz) const;
  double middle_hertz(std::size_t stretch) const;
  void draw(Random& random);
  void balance_pair();
  double mono_ripple() const;
  void shuffle_queues(Random& random);

  std::size_t channels_;
  double cycles_ = 0;
  double stretch_octaves_ = 0;
  double first_octave_ = 0;                  // the bottom of the first stretch, over 1 Hz
  std::vector<std::vector<double>> places_;  // by stretch and channel
};

}  // namespace soundstage
