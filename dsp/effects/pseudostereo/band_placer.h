#pragma once

#include <soundstage/audio_view.h>

#include <array>
#include <complex>
#include <string_view>
#include <vector>

namespace soundstage {

/// Turns chosen bands of a stereo pair and leaves the rest in place, at constant power and with no
/// phasiness: each band is the unitary network around one second-order all-pass.
class BandPlacer {
 public:
  /// `list` holds entries "hertz:q:degrees". Throws DesignError, quoting the one that is wrong.
  /// With `on_law`, it takes the two pairs of follows_three_speaker_law().
  BandPlacer(std::string_view list, int rate, bool on_law);

  void process(Output pairs);
  void reset();

 private:
  /// A biquad on left + j right.
  struct Band {
    std::complex<double> b0, b1, b2, a1, a2;
    std::complex<double> s1 = 0, s2 = 0;
  };

  static Band design(const std::string& entry, int rate);
  static Band mirrored(const Band& band);
  static void process(std::vector<Band>& bands, Output pair);

  std::array<std::vector<Band>, 2> bands_;  // of each pair
};

}  // namespace soundstage
