#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

#include "filters/spectra.h"
#include "space/hrtf_set.h"

namespace soundstage {

/// A head's transfer functions over the whole sphere, made fit to design from.
///
/// What all directions share is taken out: the diffuse-field gain, and the phase of the mean. That
/// removes the measuring loudspeaker and its distance, and centres every response on time zero.
class HeadSpectra {
 public:
  using Ears = std::array<std::complex<double>, 2>;

  /// Bins are at most `widest_bin_hertz` apart.
  HeadSpectra(const HrtfSet& set, double widest_bin_hertz);

  double bin_hertz() const { return bin_hertz_; }
  std::size_t bins() const { return bins_; }

  /// Where a set has a hole, as most do below, directions of little weight stand in it, with the
  /// nearest measurement's response. That keeps a fit from running wild there.
  const std::vector<Vector3>& directions() const { return directions_; }
  /// They add up to 1.
  const std::vector<double>& weights() const { return weights_; }
  std::size_t nearest(Vector3 direction) const;

  /// Those of both ears for each direction in turn.
  const std::vector<Spectrum>& responses() const { return responses_; }
  std::complex<double> at(std::size_t direction, std::size_t ear, std::size_t bin) const {
    return responses_[2 * direction + ear][bin];
  }

 private:
  std::vector<const HrtfSet::Measurement*> choose_directions(const HrtfSet& set);
  void remove_common_response();
  void extend_bass();

  double bin_hertz_;
  std::size_t bins_;
  std::vector<Vector3> directions_;
  std::vector<double> weights_;
  Spectra values_{0, 0};
  std::vector<Spectrum> responses_;
};

}  // namespace soundstage
