#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "filters/section.h"

namespace soundstage {

/// One fixed Section for a pair of signals. A FilterBank would leave most of its lanes empty and
/// wait for each frame. Here a matrix gives a block of frames, and the states after it, at once.
class BlockSection {
 public:
  static constexpr std::size_t kFrames = 6;
  /// A block's frames, and then the two states.
  static constexpr std::size_t kSize = kFrames + 2;

  explicit BlockSection(const Section& section);

  /// Takes at most kBlockFrames. The result is valid until the next call.
  Input process(Input pair);
  void reset();

 private:
  AudioBuffer matrix_;  // a channel for each input and state, with what it adds to the results
  AudioBuffer inputs_;  // from the start of the block that was left unfinished
  AudioBuffer outputs_;
  AudioBuffer states_;  // as the last whole block left them, behind its frames
  std::size_t begun_ = 0;
};

}  // namespace soundstage
