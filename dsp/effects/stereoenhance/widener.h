#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <memory>

#include "core/control_clock.h"
#include "effects/stereoenhance/lattice_gains.h"

namespace soundstage {

/// What a widener is to do over the next tick.
struct Widening {
  LatticeGains gains;
  double amount;
  double mono_bass_hertz;
};

/// Finds what must be added to the sum and the difference of a stereo pair to widen it. At an
/// amount of 0 that is exactly nothing.
class Widener {
 public:
  Widener() = default;
  Widener(const Widener&) = delete;
  Widener& operator=(const Widener&) = delete;
  virtual ~Widener() = default;

  /// Forgets all audio and jumps there.
  virtual void restart(const Widening& widening) noexcept = 0;
  virtual void tick(const Widening& widening) noexcept = 0;
  virtual void process(Input sum_and_difference, Output changes) noexcept = 0;
};

/// The lattice's own filters and gains, however loud.
std::unique_ptr<Widener> make_raw_widener(int rate, const ControlClock& clock);

/// In each of eight bands, the lattice's ratio of difference to sum, at the band's own power and
/// never so far that the channels go into antiphase.
std::unique_ptr<Widener> make_matched_widener(int rate, const ControlClock& clock);

}  // namespace soundstage
