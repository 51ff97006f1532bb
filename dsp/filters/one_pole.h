#pragma once

#include <array>
#include <cstddef>

#include "core/history.h"

namespace soundstage {

/// A fixed first-order low-pass for one signal, by the bilinear transform. Its recursion is written
/// out kReach frames deep, so that a whole vector of frames is worked out at once.
class OnePoleLowpass {
 public:
  static constexpr std::size_t kReach = 16;

  /// It keeps at least the last `depth` frames of its input and its output.
  OnePoleLowpass(double corner_hertz, int rate, std::size_t depth = 0);

  /// Takes at most kBlockFrames. The result is valid until the next call.
  const float* process(const float* in, std::size_t frames);
  const History& inputs() const { return inputs_; }
  const History& outputs() const { return outputs_; }

  void reset() {
    inputs_.reset();
    outputs_.reset();
  }

 private:
  std::array<float, kReach + 1> taps_{};
  float feedback_;
  History inputs_;
  History outputs_;
};

}  // namespace soundstage
