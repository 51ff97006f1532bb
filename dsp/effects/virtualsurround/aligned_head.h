#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "space/head_spectra.h"
#include "space/triangulation.h"

namespace soundstage {

/// A head's response from any direction, in the bins of one transform.
///
/// Each measurement is kept as a delay and what is left without it. Neighbours are then nearly in
/// phase, and can be mixed without a comb.
class AlignedHead {
 public:
  using Gain = std::complex<float>;

  AlignedHead(const HeadSpectra& head, double bin_hertz, std::size_t bins);

  double bin_hertz() const { return bin_hertz_; }
  std::size_t bins() const { return bins_; }

  /// Writes bins() gains for each ear, made `delay_seconds` later than the middle of the head
  /// would hear the sound. Does not allocate.
  void respond(Vector3 direction, double delay_seconds, std::span<Gain> left,
               std::span<Gain> right) const;

  /// Multiplies every response by the same bins() gains.
  void equalise(std::vector<Gain> gains) { equaliser_ = std::move(gains); }

 private:
  /// In 16 bits a part, which halves the table and rounds 80 dB below the mean response.
  struct PackedGain {
    explicit PackedGain(Gain gain);
    Gain unpacked() const;

    std::int16_t re;
    std::int16_t im;
  };

  double bin_hertz_;
  std::size_t bins_;
  std::size_t measured_bins_;  // above which the last one holds
  Triangulation mesh_;
  std::vector<double> delays_seconds_;  // by direction and ear
  std::vector<PackedGain> gains_;       // by direction, ear and bin
  std::vector<Gain> equaliser_;
};

}  // namespace soundstage
