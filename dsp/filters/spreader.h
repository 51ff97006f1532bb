#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace soundstage {

/// The settings of a spreader at one moment.
struct Spread {
  double treble_degrees = 0;
  double bass_degrees = 0;
  double crossover_hertz = 600;
  double motion_depth = 0;  ///< From 0, standing still, to 1.
  double motion_phase_radians = 0;
};

/// Turns pairs of channels by an angle that swings with frequency. A positive angle takes a pair
/// from its second channel toward its first.
class Spreader {
 public:
  Spreader() = default;
  Spreader(const Spreader&) = delete;
  Spreader& operator=(const Spreader&) = delete;
  virtual ~Spreader() = default;

  /// No block may reach past `frames` from here; with 0 it jumps.
  virtual void glide_to(const Spread& spread, std::size_t frames) noexcept = 0;
  /// Takes at most kBlockFrames, in place.
  virtual void process(Output pairs) noexcept = 0;
  virtual void reset() noexcept = 0;
};

/// The feedback network, with no phasiness. Pair `i` turns by `turns[i]` times the angle.
///
/// One copy of the all-pass is exact for a single pair. With two to four, the turn is in proportion
/// and the phase the same for all pairs, as a sound field needs. `steady_phase` keeps the second
/// network that motion needs in the path even when nothing moves.
std::unique_ptr<Spreader> make_unitary_spreader(const std::vector<double>& pole_hertz, int rate,
                                                const std::vector<int>& turns, int copies,
                                                bool steady_phase);

/// Up to four networks of one copy in a row, each with its own turns. They cost less than apart.
std::unique_ptr<Spreader> make_unitary_row(const std::vector<double>& pole_hertz, int rate,
                                           const std::vector<std::vector<int>>& turns,
                                           bool steady_phase);

/// The same network with a real feedback gain, which shifts the phase of both channels of pair `i`
/// by `shifts[i]` times the angle, and mixes nothing: (A - g) / (1 - gA).
std::unique_ptr<Spreader> make_phase_spreader(const std::vector<double>& pole_hertz, int rate,
                                              const std::vector<double>& shifts, bool steady_phase);

}  // namespace soundstage
