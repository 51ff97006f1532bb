#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <vector>

#include "core/kernels.h"

namespace soundstage {

/// Finds the peaks between samples by oversampling, as ITU-R BS.1770 does, but eight times
/// where that asks for at least four.
class TruePeakMeter {
 public:
  /// It interpolates from `reach` samples on either side, and so lags by that many.
  explicit TruePeakMeter(std::size_t reach);

  std::size_t lag() const { return terms_.size() / 2; }
  /// How many frames ahead of a block it reads.
  std::size_t history() const { return terms_.size() - 1; }

  /// For each of at most kBlockFrames, the largest magnitude in any channel from lag() frames
  /// before it to the frame after that. A peak that is within `floor` may be given too low.
  void measure(Input audio, float floor, float* peaks);

 private:
  static constexpr std::size_t kOversampling = 8;

  /// For each point between two samples, the weights of the samples from oldest to newest.
  std::vector<std::vector<float>> phases_;
  /// No point is more than this many times the largest sample.
  float most_gain_ = 1;
  std::vector<Term> terms_;
  /// The samples, the points between them, and the peaks so far.
  AudioBuffer points_;
};

}  // namespace soundstage
