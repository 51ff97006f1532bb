#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "effects/ambidecode/parametric/wave_kernels.h"

namespace soundstage {

/// Encodes plane waves, which have another direction in every bin, as channels of AmbiX.
class WaveEncoder {
 public:
  /// Only the channels in `acns` are worked out.
  WaveEncoder(const std::vector<std::size_t>& acns, std::size_t bins);

  /// Takes one wave, or waves::kMostWaves.
  void encode(std::span<const waves::Wave> found);
  /// The result, by its place in `acns`.
  Spectrum operator[](std::size_t index) { return spectra_[index]; }

  /// The two harmonics of one order and index. They share a polynomial in z, and the next order's
  /// is `rise` times z times that, less `fall` times the one before.
  struct Rung {
    Spectrum cosine;  ///< Null if it is not wanted.
    Spectrum sine;
    float rise;
    float fall;
  };
  /// The orders of one index, from the lowest, whose polynomial is the constant `first`.
  struct Ladder {
    float first;
    std::vector<Rung> rungs;
  };

 private:
  Spectra spectra_;
  std::vector<Ladder> ladders_;
};

}  // namespace soundstage
