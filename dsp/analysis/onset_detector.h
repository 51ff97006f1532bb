#pragma once

#include <soundstage/audio_view.h>

#include <array>
#include <cstddef>
#include <vector>

namespace soundstage {

/// Finds sharp attacks in stereo, a hop at a time: moments at which the treble-weighted energy
/// jumps well above anything in the 19 ms before. That span is longer than a voice's pitch
/// period, so its pulses do not count.
class OnsetDetector {
 public:
  OnsetDetector(std::size_t hop, int rate);

  /// From 0 to 1: how surely the frame made of this hop and the last has an attack that could
  /// ring back to the frame's start.
  float next(Input hop);
  void reset();

 private:
  float energy(Input part);

  std::size_t parts_;
  std::array<float, 2> last_samples_{};
  std::vector<float> recent_energies_;
  std::size_t oldest_ = 0;
  float rise_in_last_hop_ = 0;
};

}  // namespace soundstage
