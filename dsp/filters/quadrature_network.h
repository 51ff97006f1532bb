#pragma once

#include <soundstage/audio_buffer.h>

#include <complex>
#include <cstddef>
#include <vector>

#include "design/matrix.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// Rows of gains in which j is a lead of 90 degrees.
using ComplexGains = std::vector<std::vector<std::complex<double>>>;

/// Two all-passes for each channel, of which the second leads the first by 90 degrees: within 0.2
/// from 20 Hz to 20 kHz, or to 0.46 of the rate if that is lower. It has no latency.
class QuadratureNetwork {
 public:
  QuadratureNetwork(std::size_t channels, int rate);

  /// The real matrix that applies these gains to what process() returns.
  static Matrix real_form(const ComplexGains& gains);

  /// Takes at most kBlockFrames. Returns all the channels, and then all of them leading; valid
  /// until the next call.
  Input process(Input in);
  void reset() { allpasses_.reset(); }

 private:
  std::vector<const float*> twice_;
  FilterBank allpasses_;
  AudioBuffer shifted_;
};

}  // namespace soundstage
