#include "effects/virtualsurround/aligned_head.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

using Complex = std::complex<double>;
using Response = std::vector<Complex>;

/// Measurements are noise above this, and near their own Nyquist frequency.
constexpr double kTopHertz = 20000;
constexpr double kTopOfSet = 0.92;
/// The pinna rules the phase above this, and says little of when a sound arrives.
constexpr double kTimingHertz = 10000;
constexpr double kLongestDelaySeconds = 0.0015;
constexpr float kPackedUnit = 4096;

/// `index` counts directions and ears.
Response response_of(const HeadSpectra& head, std::size_t index) {
  Response response(head.bins());
  for (std::size_t k = 0; k < response.size(); ++k) response[k] = head.at(index / 2, index % 2, k);
  return response;
}

void advance(Response& response, double bin_hertz, double seconds) {
  const Complex step = std::polar(1.0, 2 * kPi * bin_hertz * seconds);
  Complex turn = 1;
  for (Complex& gain : response) {
    gain *= turn;
    turn *= step;
  }
}

template <class Real>
std::complex<Real> phase_of(std::complex<Real> gain) {
  return gain / std::sqrt(std::norm(gain) + static_cast<Real>(1e-30));
}

/// Finds how much later than a reference a response is, at the peak of their cross-correlation.
class LagFinder {
 public:
  LagFinder(double bin_hertz, Response reference)
      : bin_hertz_(bin_hertz),
        weights_(std::move(reference)),
        fft_(std::bit_ceil(static_cast<std::size_t>(4 * kTimingHertz / bin_hertz))) {
    weights_.resize(std::min(weights_.size(), static_cast<std::size_t>(kTimingHertz / bin_hertz)));
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      weights_[k] = std::conj(phase_of(weights_[k])) *
                    ramp(static_cast<double>(k) * bin_hertz, kTimingHertz, 0);
    }
  }

  double seconds(const Response& response) {
    product_.clear();
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      const Complex gain = response[k] * weights_[k];
      product_[0].re[k] = static_cast<float>(gain.real());
      product_[0].im[k] = static_cast<float>(gain.imag());
    }
    fft_.inverse(product_[0], correlation_[0]);

    const double rate = bin_hertz_ * static_cast<double>(fft_.size());
    const auto at = [this](int lag) -> double {
      return correlation_[0][static_cast<std::size_t>(lag) & (fft_.size() - 1)];
    };
    const auto reach = static_cast<int>(kLongestDelaySeconds * rate);
    int peak = 0;
    for (int lag = -reach; lag <= reach; ++lag) {
      if (at(lag) > at(peak)) peak = lag;
    }
    // The top of a parabola through three points.
    const double bend = 2 * at(peak) - at(peak - 1) - at(peak + 1);
    const double offset = bend > 0 ? (at(peak + 1) - at(peak - 1)) / (2 * bend) : 0;
    return (peak + std::clamp(offset, -0.5, 0.5)) / rate;
  }

 private:
  double bin_hertz_;
  Response weights_;
  RealFft fft_;
  Spectra product_{1, fft_.bins()};
  AudioBuffer correlation_{1, fft_.size()};
};

/// Writes each response's delay after `reference`, and returns their mean once they are aligned.
Response align(const HeadSpectra& head, const Response& reference, std::vector<double>& delays) {
  LagFinder lag(head.bin_hertz(), reference);
  Response mean(head.bins());
  for (std::size_t i = 0; i < delays.size(); ++i) {
    Response response = response_of(head, i);
    delays[i] = lag.seconds(response);
    advance(response, head.bin_hertz(), delays[i]);
    for (std::size_t k = 0; k < mean.size(); ++k) mean[k] += head.weights()[i / 2] * response[k];
  }
  return mean;
}

std::int16_t packed(double part) {
  const double units = std::clamp(part * kPackedUnit, -32767.0, 32767.0);
  return static_cast<std::int16_t>(units + std::copysign(0.5, units));
}

/// The mean under a triangle that reaches `reach` bins either way from `middle`.
Complex mean_around(const Response& response, double middle, double reach) {
  if (middle == 0) return std::abs(response[0]);
  Complex sum;
  double weights = 0;
  for (auto k = static_cast<std::size_t>(std::ceil(middle - reach));
       static_cast<double>(k) < middle + reach && k < response.size(); ++k) {
    const double weight = reach - std::abs(static_cast<double>(k) - middle);
    sum += weight * response[k];
    weights += weight;
  }
  return sum / weights;
}

}  // namespace

AlignedHead::PackedGain::PackedGain(Complex gain)
    : re(packed(gain.real())), im(packed(gain.imag())) {}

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
  const Response facing = response_of(head, 2 * head.nearest(Vector3::toward(90)));
  Response common = align(head, align(head, facing, delays_seconds_), delays_seconds_);
  for (Complex& gain : common) gain = std::conj(phase_of(gain));
  const std::size_t front = 2 * head.nearest(Vector3::toward(0));
  const double origin = (delays_seconds_[front] + delays_seconds_[front + 1]) / 2;

  const double stride = bin_hertz / head.bin_hertz();
  gains_.reserve(delays_seconds_.size() * measured_bins_);
  for (std::size_t i = 0; i < delays_seconds_.size(); ++i) {
    Response response = response_of(head, i);
    advance(response, head.bin_hertz(), delays_seconds_[i]);
    delays_seconds_[i] -= origin;
    for (std::size_t k = 0; k < response.size(); ++k) response[k] *= common[k];
    for (std::size_t k = 0; k < measured_bins_; ++k) {
      gains_.emplace_back(
          mean_around(response, static_cast<double>(k) * stride, std::max(stride / 2, 1.0)));
    }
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
