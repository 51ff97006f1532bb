#pragma once

#include <array>
#include <cstddef>

#include "effects/stereoenhance/band_shaper.h"
#include "effects/stereoenhance/lattice_gains.h"

namespace soundstage {

/// Works out, tick by tick, what each band of the sum and the difference gains: the lattice's ratio
/// between them, as far as the band has room for it, at the band's own power.
struct BandGains {
  using Bands = BandShaper::Bands;
  /// Of the sum and of the difference.
  using Pair = std::array<Bands, 2>;

  explicit BandGains(double tick_seconds);

  void set_middle(std::size_t band, double hertz);
  /// Takes the energies of the last tick, and returns the gains less 1.
  Pair next(const Pair& energies, const LatticeGains& lattice, double amount);
  void reset() { state = {}; }

  float power_approach;
  float moment_approach;
  float narrowing;
  float widening;
  /// The lattice's filters at each band's middle.
  struct {
    Bands re, im;
  } lowpass{}, bandpass{};
  struct {
    Pair lasting, momentary;
    Bands stretch;  ///< The ratio of difference to sum gain at an amount of 1, less 1.
  } state{};
};

}  // namespace soundstage
