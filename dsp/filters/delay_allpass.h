#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

namespace soundstage {

/// The all-pass (g + z^-N) / (1 + g z^-N): an echo every N frames, with a flat response.
class DelayAllpass {
 public:
  /// `frames` is at least 1, and `gain` lies between -1 and 1.
  DelayAllpass(std::size_t frames, double gain);

  /// `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset() { ring_.clear(); }

 private:
  std::size_t delay_;
  float gain_;
  /// Little longer than the delay, so that dozens stay in the cache. Its length is a power of two,
  /// and its start is repeated in the margin after its end.
  AudioBuffer ring_;
  std::size_t position_ = 0;
};

}  // namespace soundstage
