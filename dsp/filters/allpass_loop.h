#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace soundstage {

/// The spreading all-pass with a junction around it, for signals that come in pairs.
///
/// A pair is one complex signal, so multiplying by j turns it through 90 degrees. Each frame, the
/// junction takes the input, a state of its own and what leaves the all-pass, and gives the output,
/// the next state and what enters the all-pass. If it is unitary, so is the whole loop, however
/// fast it changes.
class AllpassLoop {
 public:
  /// Rows and columns, in the order above.
  enum Port { kOutside, kState, kAllpass, kPorts };
  using Junction = std::array<std::array<std::complex<double>, kPorts>, kPorts>;

  /// No feedback: the plain all-pass.
  static constexpr Junction kOpen{{{0, 0, 1}, {0, 0, 0}, {1, 0, 0}}};

  /// Poles too near the Nyquist frequency are left out, so those below stay as dense as at any
  /// other rate. Each pair starts open.
  AllpassLoop(const std::vector<double>& pole_hertz, int rate, std::size_t pairs);

  /// Where the pair's junction goes with the next glide().
  void aim(std::size_t pair, const Junction& junction);
  /// Moves the junctions there in a straight line. No block may reach past `frames` from here.
  void glide(std::size_t frames);

  /// `in` and `out` may be the same.
  void process(Input in, Output out);
  void reset() { state_.clear(); }

  /// Four sections (z^-1 - h) / (1 - h z^-1) in a row.
  struct FourSections {
    std::array<float, 4> poles;
    float product;
  };

 private:
  std::vector<FourSections> sections_;
  std::vector<float> odd_sections_;
  // Rows with a column for each channel.
  AudioBuffer targets_;
  AudioBuffer junctions_;
  AudioBuffer steps_;
  AudioBuffer state_;
  std::size_t gliding_ = 0;
  AudioBuffer interleaved_;
};

}  // namespace soundstage
