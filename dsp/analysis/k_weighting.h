#pragma once

#include <array>
#include <complex>

#include "filters/section_response.h"

namespace soundstage {

/// The weighting of ITU-R BS.1770: a shelf of 4 dB for the head, and a high-pass. It is scaled so
/// that 10 log10 of a mean square is in LUFS.
inline std::array<Section, 2> k_weighting(int rate) {
  constexpr double kShelfGain = 1.5849;
  constexpr double kShelfDamping = 1.4141;
  const Section shelf{Section::warp(1681.97, rate), kShelfDamping, kShelfGain,
                      std::sqrt(kShelfGain) * kShelfDamping, 1};
  return {shelf.scaled(amplitude_from_db(-0.691)),
          Section::highpass(Section::warp(38.135, rate), 1.9987)};
}

/// Its gain in power.
inline double k_weight(double hertz, int rate) {
  double weight = 1;
  for (const Section& each : k_weighting(rate))
    weight *= std::norm(response_of(each, Section::warp(hertz, rate)));
  return weight;
}

}  // namespace soundstage
