#pragma once

#include <soundstage/audio_buffer.h>

#include <complex>
#include <cstddef>
#include <vector>

#include "core/history.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// The gain of a fourth-order Linkwitz-Riley low-pass with no phase shift, for corners from 40 Hz
/// to a few hundred: a Butterworth filter that runs backward in time, and then one that runs
/// forward.
///
/// Backward, its pole p gives the response p^n, cut off after a power of two of frames. That is
/// the product of the factors z^-k + p^k for k = 1, 2, 4 and so on, which costs few operations.
class ZeroPhaseLowpass {
 public:
  explicit ZeroPhaseLowpass(int rate);

  std::size_t latency() const { return (std::size_t{1} << factors_.size()) - 1; }

  /// May be called between blocks, with small steps.
  void tune(double corner_hertz);
  /// Takes at most kBlockFrames. `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset();

 private:
  struct Factor {
    History re;
    History im;
    std::complex<float> power{};
  };

  int rate_;
  float gain_ = 0;
  std::vector<Factor> factors_;
  AudioBuffer parts_{2, kBlockFrames};
  FilterBank forward_{1, 1};
};

}  // namespace soundstage
