#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <vector>

#include "filters/filter_bank.h"

namespace soundstage {

/// Measures the K-weighted power of some channels over each hop. It keeps each frame's power until
/// the hop is over, so the rounding does not depend on how that was cut.
class LoudnessMeter {
 public:
  LoudnessMeter(std::vector<std::size_t> channels, std::size_t hop_frames, int rate);

  /// Takes all the signals, up to the end of the hop.
  void add(Input in);
  /// Ends the hop, and returns the sum of the channels' mean squares.
  double take();
  void reset();

 private:
  std::vector<std::size_t> channels_;
  std::vector<const float*> planes_;
  FilterBank weighting_;
  AudioBuffer weighted_;
  std::vector<float> powers_;
  std::size_t filled_ = 0;
};

}  // namespace soundstage
