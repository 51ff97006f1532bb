#pragma once

#include <array>
#include <complex>
#include <cstddef>

#include "core/control_clock.h"
#include "core/glide.h"
#include "effects/stereoenhance/band_shaper.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// Around and under its corner, a high-pass puts what the bands add into antiphase, which would
/// narrow the bass. This adds a band of the difference there: the least that leaves no frequency
/// narrower than it came.
class BassKeeper {
 public:
  using Filters = std::array<Section, BandShaper::kBands>;

  void tune(const Section& highpass, const Filters& bands);
  /// Takes the gains that the BandShaper is given. No block may reach past `frames` from here.
  void follow(const BandShaper::Bands& sum, const BandShaper::Bands& difference,
              std::size_t frames);
  /// Adds to `change`. Takes at most kBlockFrames.
  void process(const float* difference, float* change, std::size_t frames);
  void reset();

 private:
  /// The responses at one of the frequencies that are watched.
  struct Probe {
    std::array<std::complex<float>, BandShaper::kBands> bands;
    std::complex<float> filler;
  };
  /// Over the corner.
  static constexpr std::array kProbeRatios{0.3, 0.45, 0.6, 0.75, 0.95, 1.2, 1.5, 2.0};

  std::array<Probe, kProbeRatios.size()> probes_{};
  FilterBank filler_{1, 1};
  Glide gain_;
  AudioBuffer filled_{1, kBlockFrames};
};

}  // namespace soundstage
