#pragma once

#include <cstddef>

#include "core/history.h"

namespace soundstage {

/// A delay of whole frames that changes by cross-fading between two taps, so the pitch holds.
class VariableDelay {
 public:
  VariableDelay(std::size_t longest_frames, int rate);

  /// A fade that is under way ends first.
  void aim(std::size_t frames) { target_ = frames; }

  /// Takes at most kBlockFrames. Returns the delayed block, valid until the next call: in the line
  /// itself, or during a fade in `scratch`, which may be `in`.
  const float* process(const float* in, float* scratch, std::size_t frames);
  /// Forgets the audio and jumps to the target.
  void reset();

 private:
  DelayLine line_;
  std::size_t fade_frames_;
  std::size_t target_ = 0;
  std::size_t from_ = 0;
  std::size_t to_ = 0;
  std::size_t faded_ = 0;
};

}  // namespace soundstage
