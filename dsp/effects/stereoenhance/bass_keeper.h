#pragma once

#include <array>
#include <complex>
#include <cstddef>

#include "effects/stereoenhance/band_shaper.h"

namespace soundstage {

/// Around and under its corner, a high-pass puts what the bands add into antiphase, which would
/// narrow the bass. This finds a band of the difference to add there: the least that leaves no
/// frequency narrower than it came.
class BassKeeper {
 public:
  using Filters = std::array<Section, BandShaper::kBands>;

  /// Returns the filler's filter.
  Section tune(const Section& highpass, const Filters& bands);
  /// For the gains that the bands are given.
  float filler_gain(const BandShaper::Bands& sum, const BandShaper::Bands& difference) const;

 private:
  /// The frequencies that are watched, over the corner.
  static constexpr std::array kProbeRatios{0.3, 0.45, 0.6, 0.75, 0.95, 1.2, 1.5, 2.0};
  /// A gain at each of them.
  using Response = std::array<std::complex<float>, kProbeRatios.size()>;

  /// Of the bands together.
  Response response_with(const BandShaper::Bands& gains) const;

  std::array<Response, BandShaper::kBands> bands_;
  Response filler_;
};

}  // namespace soundstage
