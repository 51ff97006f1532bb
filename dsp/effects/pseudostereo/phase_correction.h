#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <vector>

#include "filters/convolver.h"

namespace soundstage {

/// FIG. 23a: the network's common response backwards, for the channels of its input. That cancels
/// its phase and leaves a delay. The lowest poles ring longest, so leaving them uncorrected saves
/// most of that delay; they still spread.
class PhaseCorrection {
 public:
  /// Throws DesignError if `low_latency` finds no useful correction that is short enough.
  PhaseCorrection(const PseudostereoSettings& settings, const Format& format);

  std::size_t latency() const { return latency_; }
  /// Takes at most kBlockFrames. The result is valid until the next call.
  Output process(Input in);
  void reset() { convolver_.reset(); }

 private:
  /// `block` is that of the convolution.
  PhaseCorrection(const std::vector<float>& response, std::size_t channels, std::size_t block);

  Convolver convolver_;
  std::size_t latency_;
  AudioBuffer filtered_;
};

}  // namespace soundstage
