#pragma once

#include <cstddef>
#include <vector>

#include "effects/upmix/separate/separator_kernels.h"

namespace soundstage {

/// Decides whether sound in antiphase was put there by a surround encoder. An encoder opposes the
/// channels at every frequency. A delay between them, as from spaced microphones, turns the phase
/// with frequency: it is within 30 degrees of antiphase over half an octave at most. So the
/// evidence is an unbroken octave in antiphase, and since a programme is encoded as a whole, it is
/// kept.
class MatrixSurroundDetector {
 public:
  MatrixSurroundDetector(std::size_t window_frames, int rate, double step_seconds);

  /// How many of the lowest bins it reads.
  std::size_t bins() const { return (now_.size() + 1) * band_bins_; }

  /// `width` is the gain that the difference signal has had, which is no encoder's doing.
  void listen(separation::Covariance covariance, float width);

  bool encoded() const { return hold_seconds_ > 0; }
  /// 1 from the frame that shows an encoder. It fades to 0 as the evidence grows stale.
  float belief() const;
  void reset();

 private:
  /// Its sums are shares of its power, so `heard` is 1. All are 0 if it is too faint to count.
  using Band = separation::PhaseSums;

  /// What a stretch of bands must show.
  struct Evidence {
    std::size_t bands;
    float antiphase;
    float over_quadrature;
  };

  static bool shows(const std::vector<Band>& bands, Evidence evidence);
  /// Returns whether there is any sound.
  bool measure(separation::Covariance covariance, float width);
  bool hears_delay() const;

  std::size_t band_bins_;
  double step_seconds_;
  float approach_;
  std::vector<Band> now_;  // without the band at 0 Hz
  std::vector<Band> average_;
  double hold_seconds_ = 0;
};

}  // namespace soundstage
