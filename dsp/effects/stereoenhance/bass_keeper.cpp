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

void BassKeeper::tune(const Section& highpass, const Filters& bands) {
  const Section filler = Section::bandpass(highpass.corner, kFillerDamping);
  filler_.set(0, 0, filler);
  for (std::size_t p = 0; p < probes_.size(); ++p) {
    const double warped = kProbeRatios[p] * highpass.corner;
    const auto gain_of = [warped](const Section& filter) {
      return std::complex<float>(response_of(filter, warped));
    };
    probes_[p].filler = gain_of(filler);
    for (std::size_t b = 0; b < bands.size(); ++b)
      probes_[p].bands[b] = gain_of(highpass) * gain_of(bands[b]);
  }
}

void BassKeeper::follow(const BandShaper::Bands& sum, const BandShaper::Bands& difference,
                        std::size_t frames) {
  float gain = 0;
  for (const Probe& probe : probes_) {
    std::complex<float> on_sum = 1;
    std::complex<float> on_difference = 1;
    for (std::size_t b = 0; b < sum.size(); ++b) {
      on_sum += sum[b] * probe.bands[b];
      on_difference += difference[b] * probe.bands[b];
    }
    const float shortfall = std::norm(on_sum) - std::norm(on_difference);
    if (shortfall <= 0) continue;
    // The positive root of |on_difference + gain * filler| = |on_sum|.
    const float along =
        on_difference.real() * probe.filler.real() + on_difference.imag() * probe.filler.imag();
    const float power = std::norm(probe.filler);
    gain = std::max(gain, (std::sqrt(along * along + power * shortfall) - along) / power);
  }
  gain_.glide_to(gain, frames);
}

void BassKeeper::process(const float* difference, float* change, std::size_t frames) {
  filler_.process({&difference, 1, frames}, filled_.view(frames));
  kernels::accumulate(filled_[0], gain_.advance(frames), change, frames);
}

void BassKeeper::reset() {
  filler_.reset();
  gain_.jump_to(0);
}

}  // namespace soundstage
