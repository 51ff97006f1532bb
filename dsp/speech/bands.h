#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "speech/cues.h"

namespace soundstage::dialogue {

/// Overlapping triangles on the ERB scale. They are set in hertz, so one model serves every rate.
class Bands {
 public:
  /// For a transform of `size` frames.
  Bands(std::size_t size, int rate);

  static double centre_hertz(std::size_t band);

  /// How many bins, from 0 Hz up, count in a band.
  std::size_t bins() const { return starts_.back(); }
  /// And how many in one of the lowest `count` bands, which are not all.
  std::size_t bins_of(std::size_t count) const { return starts_[count]; }

  /// From the squared magnitudes of bins() bins to mean squares of the signal, in the lowest
  /// `count` bands. This and spread() work in whole vectors, into the padding of an AudioBuffer.
  void gather(const float* powers, PerBand& bands, std::size_t count = kBands) const;
  /// From a value for each band to one for each bin of the transform.
  void spread(const PerBand& bands, float* values) const;

 private:
  std::size_t all_bins_;
  std::array<std::size_t, kBands> starts_{};  // the first bin from each centre up
  std::vector<float> upper_share_;            // of a bin, in the band whose centre is above it
  std::vector<float> triangles_;              // each band's weights, padded to whole vectors
};

}  // namespace soundstage::dialogue
