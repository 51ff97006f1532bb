#include "core/true_peak_meter.h"

#include <algorithm>
#include <cmath>

#include "core/control_clock.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// The modified Bessel function, which not every standard library has.
double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < 20; ++k) sum += term *= square(x / (2 * k));
  return sum;
}

/// A sinc under a Kaiser window, with a ripple of 0.02 dB. `offset` is not 0.
double weight_at(double offset, double reach) {
  constexpr double kBeta = 5;
  const double window = bessel_i0(kBeta * std::sqrt(1 - square(offset / reach))) / bessel_i0(kBeta);
  return window * std::sin(kPi * offset) / (kPi * offset);
}

}  // namespace

TruePeakMeter::TruePeakMeter(std::size_t reach)
    : terms_(2 * reach), points_(kOversampling + 1, kBlockFrames) {
  const auto half = static_cast<double>(reach);
  for (std::size_t phase = 1; phase < kOversampling; ++phase) {
    const double place = half - 1 + static_cast<double>(phase) / kOversampling;
    std::vector<float>& weights = phases_.emplace_back();
    float gain = 0.001F;  // for rounding
    for (std::size_t tap = 0; tap < terms_.size(); ++tap) {
      weights.push_back(static_cast<float>(weight_at(static_cast<double>(tap) - place, half)));
      gain += std::abs(weights.back());
    }
    most_gain_ = std::max(most_gain_, gain);
  }
}

void TruePeakMeter::measure(Input audio, float floor, float* peaks) {
  const std::size_t frames = audio.frames();
  std::fill_n(peaks, frames, 0.0F);
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    const float* const oldest = audio[c] - history();
    if (kernels::within({&oldest, 1, history() + frames}, floor / most_gain_)) continue;
    std::copy_n(audio[c] - lag(), frames, points_[0]);
    for (std::size_t phase = 1; phase < kOversampling; ++phase) {
      for (std::size_t tap = 0; tap < terms_.size(); ++tap) {
        terms_[tap] = {oldest + tap, phases_[phase - 1][tap]};
      }
      kernels::weighted_sum(terms_, points_[phase], frames);
    }
    std::copy_n(peaks, frames, points_[kOversampling]);
    kernels::frame_peaks(points_.view(frames), peaks);
  }
}

}  // namespace soundstage
