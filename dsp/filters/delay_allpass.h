#pragma once

#include <cstddef>

#include "core/history.h"

namespace soundstage {

/// The all-pass (g + z^-N) / (1 + g z^-N): an echo every N frames, with a flat response.
class DelayAllpass {
 public:
  /// `frames` is at least 1, and `gain` lies between -1 and 1.
  DelayAllpass(std::size_t frames, double gain) : inner_(frames), gain_(static_cast<float>(gain)) {}

  /// Takes at most kBlockFrames. `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset() { inner_.reset(); }

 private:
  History inner_;
  float gain_;
};

}  // namespace soundstage
