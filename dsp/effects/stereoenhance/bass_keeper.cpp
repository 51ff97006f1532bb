#include "effects/stereoenhance/bass_keeper.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "filters/section_response.h"

namespace soundstage {
namespace {

/// A broader band widens the deep bass, and a narrower one leaves gaps.
constexpr double kFillerDamping = 1;

}  // namespace

Section BassKeeper::tune(const Section& highpass, const Filters& bands) {
  const Section filler = Section::bandpass(highpass.corner, kFillerDamping);
  for (std::size_t p = 0; p < kProbeRatios.size(); ++p) {
    const double warped = kProbeRatios[p] * highpass.corner;
    filler_[p] = response_of(filler, warped);
    for (std::size_t b = 0; b < bands.size(); ++b)
      bands_[b][p] = response_of(highpass, warped) * response_of(bands[b], warped);
  }
  return filler;
}

BassKeeper::Response BassKeeper::response_with(const BandShaper::Bands& gains) const {
  std::array<Term, BandShaper::kBands> terms;
  for (std::size_t b = 0; b < terms.size(); ++b)
    terms[b] = {reinterpret_cast<const float*>(bands_[b].data()), gains[b]};
  Response total;
  kernels::weighted_sum(terms, reinterpret_cast<float*>(total.data()), 2 * total.size());
  return total;
}

float BassKeeper::filler_gain(const BandShaper::Bands& sum,
                              const BandShaper::Bands& difference) const {
  const Response on_sum = response_with(sum);
  const Response on_difference = response_with(difference);
  float gain = 0;
  for (std::size_t p = 0; p < kProbeRatios.size(); ++p) {
    const std::complex<float> side = 1.0F + on_difference[p];
    const float shortfall = std::norm(1.0F + on_sum[p]) - std::norm(side);
    if (shortfall <= 0) continue;
    // The positive root of |side + gain * filler| = |1 + on_sum|.
    const float along = side.real() * filler_[p].real() + side.imag() * filler_[p].imag();
    const float power = std::norm(filler_[p]);
    gain = std::max(gain, (std::sqrt(along * along + power * shortfall) - along) / power);
  }
  return gain;
}

}  // namespace soundstage
