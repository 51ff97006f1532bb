#pragma once

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {

/// Mean products of two signals.
struct PairPowers {
  double first = 0;
  double second = 0;
  double cross = 0;

  /// One step of a one-pole average.
  void follow(const PairPowers& now, double approach) {
    first += approach * (now.first - first);
    second += approach * (now.second - second);
    cross += approach * (now.cross - cross);
  }

  double total() const { return first + second; }

  /// Of the major eigenvector: 0 for the first signal alone, 45 for both alike.
  double axis_degrees() const { return degrees(std::atan2(2 * cross, first - second)) / 2; }

  /// The minor eigenvalue of the covariance over the major: 0 for one source, 1 for a diffuse pair.
  double eigenvalue_ratio() const {
    const double difference = std::sqrt((first - second) * (first - second) + 4 * cross * cross);
    return std::max(0.0, total() - difference) / (total() + difference + 1e-60);
  }
};

/// Measures two signals over each period of a clock. It gathers the whole period before it sums,
/// so the rounding does not depend on how the period was cut.
class PairMeter {
 public:
  explicit PairMeter(std::size_t period) : gathered_(2, period) {}

  void add(Input pair) {
    copy(pair, gathered_.view().slice(filled_, pair.frames()));
    filled_ += pair.frames();
  }

  /// Call on every tick: the period just ended, or zeros before the first.
  PairPowers take() {
    const std::size_t frames = filled_;
    filled_ = 0;
    const auto mean = [&](std::size_t a, std::size_t b) {
      return kernels::dot(gathered_[a], gathered_[b], frames) /
             static_cast<double>(gathered_.frames());
    };
    return {mean(0, 0), mean(1, 1), mean(0, 1)};
  }

  void reset() { filled_ = 0; }

 private:
  AudioBuffer gathered_;
  std::size_t filled_ = 0;
};

}  // namespace soundstage
