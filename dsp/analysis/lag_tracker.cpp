#include "analysis/lag_tracker.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr std::size_t kSteps = 44;
constexpr double kStepSeconds = LagTracker::kLongestSeconds / kSteps;
constexpr double kAverageSeconds = 0.2;
/// A second peak this high leaves the lag in doubt.
constexpr double kRivalShare = 0.95;
/// The search overrules the tracking if it fits the frame better by this factor.
constexpr double kBetterFit = 1.005;
/// How far a tape's azimuth is expected to wander in a second.
constexpr double kWanderSeconds = 60e-6;
constexpr double kFastestDrift = 600e-6;  // seconds a second
constexpr double kPlainCoherence = 0.95;
/// About how many bins carry a voice; the noise of the others does not move its phase.
constexpr double kTellingBins = 30;

}  // namespace

LagTracker::LagTracker(double bin_hertz, std::size_t first, std::size_t end, std::size_t bins)
    : bin_radians_(2 * kPi * bin_hertz),
      first_(first),
      end_(end),
      cross_(bins),
      average_(1, end - first),
      steering_(kSteps + 1, end - first) {
  for (std::size_t step = 0; step <= kSteps; ++step) {
    for (std::size_t k = first; k < end; ++k) {
      const double phase = bin_radians_ * k * kStepSeconds * step;
      steering_[step].re[k - first] = static_cast<float>(std::cos(phase));
      steering_[step].im[k - first] = static_cast<float>(std::sin(phase));
    }
  }
}

void LagTracker::reset() {
  average_.clear();
  lag_ = variance_ = 0;
}

void LagTracker::take(Spectrum first, Spectrum second) {
  for (std::size_t k = 0; k < cross_.size(); ++k) {
    cross_[k] = {first.re[k] * second.re[k] + first.im[k] * second.im[k],
                 first.im[k] * second.re[k] - first.re[k] * second.im[k]};
  }
}

LagTracker::Correlation LagTracker::correlate(double lag, std::size_t first,
                                              std::size_t end) const {
  const std::complex<double> turn = std::polar(1.0, -bin_radians_ * lag);
  std::complex<double> phasor = std::polar(1.0, -bin_radians_ * lag * first);
  Correlation sum;
  for (std::size_t k = first; k < end; ++k, phasor *= turn) {
    const std::complex<double> aligned = phasor * std::complex<double>(cross_[k]);
    const double frequency = bin_radians_ * k;
    sum.value += aligned.real();
    sum.slope += frequency * aligned.imag();
    sum.curvature -= frequency * frequency * aligned.real();
  }
  return sum;
}

std::optional<double> LagTracker::search(double seconds) {
  const Spectrum average = average_[0];
  const auto weight = static_cast<float>(approach(seconds, kAverageSeconds));
  for (std::size_t k = first_; k < end_; ++k) {
    // Whitened halfway: that sharpens the peak, yet leaves the programme above the hiss.
    const std::complex<float> bin = cross_[k] / std::sqrt(std::sqrt(std::norm(cross_[k])) + 1e-20F);
    average.re[k - first_] += weight * (bin.real() - average.re[k - first_]);
    average.im[k - first_] += weight * (bin.imag() - average.im[k - first_]);
  }

  std::array<float, 2 * kSteps + 1> heights{};
  for (std::size_t step = 0; step <= kSteps; ++step) {
    const float even = kernels::dot(average.re, steering_[step].re, end_ - first_);
    const float odd = kernels::dot(average.im, steering_[step].im, end_ - first_);
    heights[kSteps + step] = std::abs(even + odd);
    heights[kSteps - step] = std::abs(even - odd);
  }
  const auto best = static_cast<std::size_t>(std::ranges::max_element(heights) - heights.begin());
  for (std::size_t i = 1; i + 1 < heights.size(); ++i) {
    const bool peak = heights[i] >= heights[i - 1] && heights[i] >= heights[i + 1];
    if (peak && i != best && heights[i] >= kRivalShare * heights[best]) return std::nullopt;
  }
  return (static_cast<double>(best) - kSteps) * kStepSeconds;
}

double LagTracker::climb(double lag) const {
  const Correlation here = correlate(lag, first_, end_);
  if (here.value * here.curvature >= 0) return lag;
  const double step = std::clamp(-here.slope / here.curvature, -2 * kStepSeconds, 2 * kStepSeconds);
  return std::clamp(lag + step, -kLongestSeconds, kLongestSeconds);
}

void LagTracker::coast(const PairPowers& powers, double seconds) {
  variance_ += square(kWanderSeconds) * seconds;
  if (square(powers.cross) <= kPlainCoherence * powers.first * powers.second) return;
  const double measured = climb(lag_);
  if (std::abs(measured - lag_) < kFastestDrift * seconds) lag_ = measured;
}

void LagTracker::follow(const PairPowers& powers, double seconds) {
  const auto fit_at = [this](double lag) { return std::abs(correlate(lag, first_, end_).value); };
  double measured = climb(climb(lag_));
  if (const auto found = search(seconds)) {
    if (const double top = climb(*found); fit_at(top) > kBetterFit * fit_at(measured)) {
      lag_ = measured = top;
    }
  }

  // A Kalman filter for a random walk. A frame counts for more, the better it fits and the higher
  // its frequencies are.
  variance_ += square(kWanderSeconds) * seconds;
  const Correlation top = correlate(measured, first_, end_);
  if (top.value * top.curvature >= 0) return;
  const double misfit =
      std::max(0.0, std::sqrt(powers.first * powers.second) - std::abs(top.value));
  const double noise = misfit / std::abs(top.curvature) / kTellingBins;
  const double gain = variance_ / (variance_ + noise);
  lag_ += gain * (measured - lag_);
  variance_ *= 1 - gain;
}

}  // namespace soundstage
