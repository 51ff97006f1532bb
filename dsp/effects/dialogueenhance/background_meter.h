#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "filters/filter_bank.h"

namespace soundstage::dialogue {

/// The loudness of the LFEs, in which speech is not looked for, over the finder's frames.
/// Unlike ITU-R BS.1770 it counts an LFE that is played, which is what the neighbours hear.
class BackgroundMeter {
 public:
  BackgroundMeter(std::size_t channels, int rate);

  /// Takes the next hop. Returns the K-weighted mean square of it and the one before.
  double measure(Input hop);
  void reset();

 private:
  FilterBank weighting_;
  AudioBuffer weighted_;
  double last_power_ = 0;
};

}  // namespace soundstage::dialogue
