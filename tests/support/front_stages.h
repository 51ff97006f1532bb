#pragma once

#include <vector>

#include "design/matrix.h"
#include "space/localisation.h"

namespace soundstage::test {

/// Azimuths from left to right.
inline std::vector<double> even_stage(std::size_t speakers, double outer_degrees) {
  std::vector<double> azimuths(speakers);
  for (std::size_t c = 0; c < speakers; ++c)
    azimuths[c] =
        outer_degrees * (1 - 2 * static_cast<double>(c) / static_cast<double>(speakers - 1));
  return azimuths;
}

inline Layout placed_at(const std::vector<double>& azimuths) {
  std::vector<Loudspeaker> speakers(azimuths.size());
  for (std::size_t c = 0; c < speakers.size(); ++c) speakers[c].azimuth_degrees = azimuths[c];
  return Layout::placed(speakers);
}

/// A sound with these gains in the decoder's inputs, on loudspeakers at those azimuths.
inline Localisation hear(const Matrix& decoder, const std::vector<double>& sound,
                         const std::vector<double>& azimuths) {
  std::vector<double> gains(decoder.rows());
  for (std::size_t r = 0; r < decoder.rows(); ++r) {
    for (std::size_t c = 0; c < sound.size(); ++c) gains[r] += decoder(r, c) * sound[c];
  }
  return localise(placed_at(azimuths), gains);
}

}  // namespace soundstage::test
