#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "filters/convolver.h"
#include "space/head_spectra.h"

namespace soundstage {

/// Filters as impulse responses, which have time zero at frame `lead`.
struct CentredPaths {
  std::vector<PartitionedResponses::Path> paths;
  std::size_t lead;
};

/// From harmonics to two outputs, in the bins of a HeadSpectra.
struct EarFilters {
  /// Plain least squares up to 600 Hz times the order. Above, so few harmonics cannot follow the
  /// phase, which ears no longer hear there either, so they fit the magnitude alone. A source has
  /// a power of 1 on average. Above `complete_order`, only the harmonics of the azimuth are used.
  static EarFilters fit(const HeadSpectra& head, int order, int complete_order);

  /// Turns filters for the ears into ones for two loudspeakers there.
  void cancel_crosstalk(const HeadSpectra& head, Vector3 first, Vector3 second);
  /// The same, given what the ears hear of each loudspeaker in each bin.
  void cancel_crosstalk(std::span<const HeadSpectra::Ears> first,
                        std::span<const HeadSpectra::Ears> second);

  /// All of them at any rate, each `seconds` long and with its harmonic's channel as the input.
  CentredPaths paths(int rate, double lead_seconds, double seconds) const;

  std::vector<std::size_t> acns;  ///< The AmbiX channel of each harmonic.
  double bin_hertz = 0;
  std::vector<std::vector<HeadSpectra::Ears>> gains;  ///< By bin and harmonic.
};

/// Where the two loudspeakers of `output` stand. Refuses a pair that the ears cannot tell apart.
Layout transaural_pair(const Layout& output);

}  // namespace soundstage
