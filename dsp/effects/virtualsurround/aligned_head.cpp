#include "effects/virtualsurround/aligned_head.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "design/units.h"
#include "filters/real_fft.h"
#include "filters/spectra_kernels.h"

namespace soundstage {
namespace {

using Complex = std::complex<double>;
using Gain = AlignedHead::Gain;

/// Measurements are noise above this, and near their own Nyquist frequency.
constexpr double kTopHertz = 20000;
constexpr double kTopOfSet = 0.92;
/// The pinna rules the phase above this, and says little of when a sound arrives.
constexpr double kTimingHertz = 10000;
constexpr double kLongestDelaySeconds = 0.0015;
constexpr float kPackedUnit = 4096;

Gain phase_of(Gain gain) {
  return gain / std::sqrt(std::norm(gain) + 1e-30F);
}

/// Finds how much later than a reference a response is, at the peak of their cross-correlation.
class LagFinder {
 public:
  LagFinder(const HeadSpectra& head, Spectrum reference)
      : bin_hertz_(head.bin_hertz()),
        weights_(1, std::min(head.bins(), static_cast<std::size_t>(kTimingHertz / bin_hertz_))),
        fft_(std::bit_ceil(static_cast<std::size_t>(4 * kTimingHertz / bin_hertz_))) {
    for (std::size_t k = 0; k < weights_.bins(); ++k) {
      weights_[0].set(k, Complex(std::conj(phase_of(reference[k]))) *
                             ramp(static_cast<double>(k) * bin_hertz_, kTimingHertz, 0));
    }
  }

  double seconds(Spectrum response) {
    kernels::multiply_spectra(response, weights_[0], product_[0], weights_.bins());
    fft_.inverse(product_[0], correlation_[0]);

    const double rate = bin_hertz_ * static_cast<double>(fft_.size());
    const auto at = [this](int lag) -> double {
      return correlation_[0][static_cast<std::size_t>(lag) & (fft_.size() - 1)];
    };
    const auto reach = static_cast<int>(kLongestDelaySeconds * rate);
    int peak = 0;
    double top = at(0);
    for (int lag = -reach; lag <= reach; ++lag) {
      if (at(lag) > top) top = at(peak = lag);
    }
    // The top of a parabola through three points.
    const double bend = 2 * top - at(peak - 1) - at(peak + 1);
    const double offset = bend > 0 ? (at(peak + 1) - at(peak - 1)) / (2 * bend) : 0;
    return (peak + std::clamp(offset, -0.5, 0.5)) / rate;
  }

 private:
  double bin_hertz_;
  Spectra weights_;
  RealFft fft_;
  Spectra product_{1, fft_.bins()};
  AudioBuffer correlation_{1, fft_.size()};
};

/// Writes each response's delay after `reference`, and returns their mean once they are aligned.
Spectra align(const HeadSpectra& head, Spectrum reference, std::vector<double>& delays) {
  LagFinder lag(head, reference);
  Spectra aligned(1, head.bins());
  Spectra mean(1, head.bins());
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const Spectrum response = head.responses()[i];
    delays[i] = lag.seconds(response);
    kernels::delay_spectrum(response, -delays[i] * head.bin_hertz(), aligned[0], head.bins());
    const Line weight{static_cast<float>(head.weights()[i / 2])};
    kernels::accumulate(aligned[0].re, weight, mean[0].re, head.bins());
    kernels::accumulate(aligned[0].im, weight, mean[0].im, head.bins());
  }
  return mean;
}

std::int16_t packed(float part) {
  const float units = std::clamp(part * kPackedUnit, -32767.0F, 32767.0F);
  return static_cast<std::int16_t>(units + std::copysign(0.5F, units));
}

/// The mean of a spectrum under a triangle that reaches `reach` bins either way from `middle`.
class MeanAround {
 public:
  MeanAround(double middle, double reach, std::size_t bins)
      : first_(static_cast<std::size_t>(std::ceil(middle - reach))) {
    for (std::size_t k = first_; static_cast<double>(k) < middle + reach && k < bins; ++k)
      weights_.push_back(static_cast<float>(reach - std::abs(static_cast<double>(k) - middle)));
    const float sum = std::reduce(weights_.begin(), weights_.end());
    for (float& weight : weights_) weight /= sum;
  }

  Gain of(Spectrum spectrum) const {
    Gain sum;
    for (std::size_t i = 0; i < weights_.size(); ++i) sum += weights_[i] * spectrum[first_ + i];
    return sum;
  }

 private:
  std::size_t first_;
  std::vector<float> weights_;
};

}  // namespace

AlignedHead::PackedGain::PackedGain(Gain gain) : re(packed(gain.real())), im(packed(gain.imag())) {}

AlignedHead::Gain AlignedHead::PackedGain::unpacked() const {
  return {static_cast<float>(re) / kPackedUnit, static_cast<float>(im) / kPackedUnit};
}

AlignedHead::AlignedHead(const HeadSpectra& head, double bin_hertz, std::size_t bins)
    : bin_hertz_(bin_hertz),
      bins_(bins),
      mesh_(head.directions()),
      delays_seconds_(2 * head.directions().size()),
      equaliser_(bins, 1) {
  const double top_hertz =
      std::min(kTopHertz, kTopOfSet * head.bin_hertz() * static_cast<double>(head.bins() - 1));
  measured_bins_ = std::min(bins, static_cast<std::size_t>(top_hertz / bin_hertz) + 1);

  // An ear that faces the sound has the plainest response, so it is the first reference.
  const Spectrum facing = head.responses()[2 * head.nearest(Vector3::toward(90))];
  Spectra common = align(head, align(head, facing, delays_seconds_)[0], delays_seconds_);
  for (std::size_t k = 0; k < head.bins(); ++k) common[0].set(k, std::conj(phase_of(common[0][k])));
  const std::size_t front = 2 * head.nearest(Vector3::toward(0));
  const double origin = (delays_seconds_[front] + delays_seconds_[front + 1]) / 2;

  const double stride = bin_hertz / head.bin_hertz();
  std::vector<MeanAround> means;
  for (std::size_t k = 1; k < measured_bins_; ++k)
    means.emplace_back(static_cast<double>(k) * stride, std::max(stride / 2, 1.0), head.bins());
  Spectra scratch(1, head.bins());
  const Spectrum aligned = scratch[0];
  gains_.reserve(delays_seconds_.size() * measured_bins_);
  for (std::size_t i = 0; i < delays_seconds_.size(); ++i) {
    kernels::delay_spectrum(head.responses()[i], -delays_seconds_[i] * head.bin_hertz(), aligned,
                            head.bins());
    delays_seconds_[i] -= origin;
    kernels::multiply_spectra(aligned, common[0], aligned, head.bins());
    gains_.emplace_back(std::abs(aligned[0]));
    for (const MeanAround& mean : means) gains_.emplace_back(mean.of(aligned));
  }
}

// What the neighbours still differ by in phase would cost level, so magnitudes are mixed apart.
void AlignedHead::respond(Vector3 direction, double delay_seconds, std::span<Gain> left,
                          std::span<Gain> right) const {
  const auto shares = mesh_.shares(direction);
  for (const std::size_t ear : {0, 1}) {
    double seconds = delay_seconds;
    for (const auto& [corner, weight] : shares)
      seconds += weight * delays_seconds_[2 * corner + ear];
    const Complex step = std::polar(1.0, -2 * kPi * bin_hertz_ * seconds);
    Complex turn = 1;
    Gain gain;
    for (std::size_t k = 0; k < bins_; ++k, turn *= step) {
      if (k < measured_bins_) {
        Gain sum;
        float magnitude = 0;
        for (const auto& [corner, weight] : shares) {
          const Gain part = static_cast<float>(weight) *
                            gains_[(2 * corner + ear) * measured_bins_ + k].unpacked();
          sum += part;
          magnitude += std::sqrt(std::norm(part));
        }
        gain = magnitude * phase_of(sum) * equaliser_[k];
      }
      (ear == 0 ? left : right)[k] = gain * Gain(turn);
    }
  }
}

}  // namespace soundstage
