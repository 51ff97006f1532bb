#pragma once

#include <soundstage/audio_buffer.h>

#include <complex>
#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/pair_meter.h"
#include "filters/spectra.h"

namespace soundstage {

/// Finds by how much the second of two signals lags the first, in either polarity, from their
/// spectra. A cross-correlation finds the lag roughly, and the slope of the phase then follows it,
/// frame by frame, to a small part of a sample.
class LagTracker {
 public:
  static constexpr double kLongestSeconds = 0.0011;

  /// It listens from bin `first` up to `end`, of `bins`.
  LagTracker(double bin_hertz, std::size_t first, std::size_t end, std::size_t bins);

  /// Takes the next frame.
  void take(Spectrum first, Spectrum second);
  /// Learns from that frame. `powers` are those of the bins to which it listens, aligned.
  void follow(const PairPowers& powers, double seconds);
  /// For a frame that may be mere noise: moves only if it plainly continues the last one.
  void coast(const PairPowers& powers, double seconds);
  void reset();

  double seconds() const { return lag_; }
  /// The product of the two signals in those bins of the frame, with the lag taken out.
  double aligned_product(std::size_t first, std::size_t end) const {
    return correlate(lag_, first, end).value;
  }

 private:
  /// The cross-correlation at one lag, with its first two derivatives.
  struct Correlation {
    double value = 0;
    double slope = 0;
    double curvature = 0;
  };

  Correlation correlate(double lag, std::size_t first, std::size_t end) const;
  /// The lag at which the recent frames agree best, unless another does as well, as with a tone.
  std::optional<double> search(double seconds);
  /// The top of the frame's peak near `lag`.
  double climb(double lag) const;

  double bin_radians_;  // a second
  std::size_t first_;
  std::size_t end_;
  std::vector<std::complex<float>> cross_;
  Spectra average_;
  Spectra steering_;  // cosines and sines, for each lag searched from 0 up
  double lag_ = 0;
  double variance_ = 0;
};

}  // namespace soundstage
