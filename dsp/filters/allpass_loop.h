#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <complex>
#include <cstddef>
#include <variant>
#include <vector>

#include "filters/allpass_chain.h"

namespace soundstage {

/// Copies of the spreading all-pass in a row, each with a junction around it, for signals that come
/// in pairs.
///
/// Each frame, a junction takes its input, a state of its own and what leaves its all-pass, and
/// gives its output, the next state and what enters the all-pass. If it is orthogonal, the whole
/// loop is unitary, however fast it changes.
///
/// A pair is one complex signal, so multiplying by j turns it through 90 degrees. What goes round a
/// loop is multiplied by that copy's direction, and the output by its conjugate.
class AllpassLoop {
 public:
  /// Rows and columns, in the order above.
  enum Port { kOutside, kState, kAllpass, kPorts };
  using Junction = std::array<std::array<double, kPorts>, kPorts>;

  /// No feedback: the plain all-pass.
  static constexpr Junction kOpen{{{0, 0, 1}, {0, 0, 0}, {1, 0, 0}}};

  /// There are one to four directions, of size 1. Poles too near the Nyquist frequency are left
  /// out, so those below stay as dense as at any other rate. Each junction starts open.
  AllpassLoop(const std::vector<double>& pole_hertz, int rate, std::size_t pairs,
              const std::vector<std::complex<double>>& directions = {1});

  /// Where that junction goes with the next glide().
  void aim(std::size_t copy, std::size_t pair, const Junction& junction);
  /// Moves the junctions there in a straight line. No block may reach past `frames` from here.
  void glide(std::size_t frames);

  /// `in` and `out` may be the same. If all directions are 1, `out` may have the channels of each
  /// copy's output in turn.
  void process(Input in, Output out);
  void reset();

  /// What the kernel works on. The buffers have rows with a column for each channel.
  struct Parts {
    std::variant<LaneChains, BlockChain> chains;
    AudioBuffer turns;      ///< Two rows for each copy's direction, and then for the output's.
    AudioBuffer junctions;  ///< By copy, row and column.
    AudioBuffer steps;
    AudioBuffer states;  ///< For each copy, its junction's and the one-frame delay.
    std::size_t gliding = 0;
    std::size_t frames_so_far = 0;
  };

 private:
  Parts parts_;
  AudioBuffer targets_;
  AudioBuffer interleaved_;
};

}  // namespace soundstage
