#pragma once

#include <soundstage/audio_view.h>

#include <array>
#include <cstddef>

#include "filters/section.h"

namespace soundstage {

/// Splits a sum and a difference signal into overlapping bands above a high-pass, measures each,
/// and adds them up again with gains that glide. The bands are the lanes of a vector.
class BandShaper {
 public:
  static constexpr std::size_t kBands = 8;
  using Bands = std::array<float, kBands>;

  void set_band(std::size_t band, const Section& filter);
  void set_highpass(const Section& filter);
  /// `signal` is 0 for the sum and 1 for the difference. No block may reach past `frames` from
  /// here.
  void glide_to(std::size_t signal, const Bands& gains, std::size_t frames);
  /// Since the last call.
  Bands take_energies(std::size_t signal);

  void process(Input in, Output out);
  void reset();

  struct Signal {
    std::array<Bands, 4> state{};  ///< Two integrators for each of the two filters.
    Bands gains{};
    Bands steps{};
    Bands target{};
    Bands energies{};
  };
  using Filters = std::array<Bands, 2 * Section::kCoefficients>;

 private:
  Filters filters_{};
  std::array<Signal, 2> signals_;
};

}  // namespace soundstage
