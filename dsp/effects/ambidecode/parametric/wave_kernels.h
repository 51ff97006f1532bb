#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <cstddef>
#include <span>

#include "filters/spectra.h"

// Vector loops that find plane waves in each bin of a first-order field. They may run past the
// last bin, into an AudioBuffer's margin.

namespace soundstage::waves {

/// The spectra of W, Y, Z and X.
using Field = std::array<Spectrum, 4>;

/// A plane wave in each bin.
struct Wave {
  Spectrum signal;
  std::array<float*, 3> direction;  ///< y, z and x, as in AmbiX.
};

/// The strongest wave, and then the two of a pair.
inline constexpr std::size_t kMostWaves = 3;

/// Products of the field's channels, with a row for each: in this frame, and two running means.
struct Covariances {
  static constexpr std::size_t kRows = 10;

  AudioBuffer now;  ///< Scratch, once the means have followed it.
  AudioBuffer quick;
  AudioBuffer slow;
  float quick_approach;  ///< How far a mean moves in one frame.
  float slow_approach;
};

/// Moves direct sound from `field` into kMostWaves waves, where a source is a true plane wave.
void take_plane_waves(Field field, Covariances& covariances, std::span<const Wave> waves);

/// The same into one wave, where a source's velocity points at it but has another size and phase.
void take_phased_wave(Field field, Covariances& covariances, const Wave& wave);

}  // namespace soundstage::waves
