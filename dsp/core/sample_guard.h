#pragma once

#include <soundstage/audio_buffer.h>

#include <cstdint>

#include "core/control_clock.h"
#include "core/kernels.h"

namespace soundstage {

/// Turns samples that are NaN, infinite or absurdly large into silence, and counts them.
class SampleGuard {
 public:
  explicit SampleGuard(std::size_t channels) : cleaned_(channels, kBlockFrames) {}

  /// Takes at most kBlockFrames. Returns the input itself if it is clean, or else a copy that is
  /// valid until the next call.
  Input clean(Input in) {
    if (kernels::within(in, kAbsurdMagnitude)) return in;
    for (std::size_t c = 0; c < in.channels(); ++c) {
      count_ += kernels::silence_beyond(in[c], kAbsurdMagnitude, cleaned_[c], in.frames());
    }
    return cleaned_.view(in.frames());
  }

  std::uint64_t count() const { return count_; }

 private:
  /// +60 dBFS: no programme gets there, and the squares that effects take stay far from overflow.
  static constexpr float kAbsurdMagnitude = 1000;

  AudioBuffer cleaned_;
  std::uint64_t count_ = 0;
};

}  // namespace soundstage
