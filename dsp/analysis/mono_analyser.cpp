#include "analysis/mono_analyser.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kWindowSeconds = 0.043;
constexpr std::array<double, 4> kEdgesHertz{20, 200, 5000, 16000};
constexpr double kQuickSeconds = 0.05;
constexpr double kAverageSeconds = 0.3;
/// The mean of a noise's power lies above its least value by up to this factor.
constexpr double kOverFloor = 2;
constexpr double kOuterNoiseWeight = 0.12;
/// A frame is an outlier with this share off the axis. A click spoils two frames, and is ignored.
constexpr double kOutlierShare = 0.04;
constexpr int kOutliersToBreak = 3;
/// A side is dead with a squared correlation below this, or 40 dB down.
constexpr double kDeadCoherence = 0.3;
constexpr double kDeadShare = 1e-4;

/// The power at right angles to an axis.
class OffAxis {
 public:
  explicit OffAxis(double axis_degrees)
      : cos_(std::cos(radians(axis_degrees))), sin_(std::sin(radians(axis_degrees))) {}

  double operator()(const PairPowers& powers) const {
    return std::max(0.0, square(sin_) * powers.first + square(cos_) * powers.second -
                             2 * sin_ * cos_ * powers.cross);
  }

 private:
  double cos_;
  double sin_;
};

double total(const auto& bands) {
  double sum = 0;
  for (const PairPowers& band : bands) sum += band.total();
  return sum;
}

std::array<std::size_t, kEdgesHertz.size()> edge_bins(std::size_t size, int rate) {
  std::array<std::size_t, kEdgesHertz.size()> bins{};
  std::ranges::transform(kEdgesHertz, bins.begin(), [&](double hertz) {
    return static_cast<std::size_t>(std::ceil(std::min(hertz / rate, 0.45) * size));
  });
  return bins;
}

}  // namespace

double MonoFit::balance_db() const {
  return -20 * std::log10(std::clamp(std::abs(std::tan(radians(axis_degrees))), 1e-6, 1e6));
}

template <class Measure>
double MonoAnalyser::Recent::least(Measure measure) const {
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < std::min(count_, frames_.size()); ++i)
    least = std::min(least, measure(frames_[i]));
  return least;
}

MonoAnalyser::MonoAnalyser(int rate)
    : fft_(RealFft::fast_size_near(kWindowSeconds * rate)),
      edges_(edge_bins(fft_.size(), rate)),
      past_{History(fft_.size()), History(fft_.size())},
      window_(1, fft_.size()),
      frame_(1, fft_.size()),
      spectra_(2, fft_.bins()),
      lag_(static_cast<double>(rate) / fft_.size(), edges_[kMiddle], edges_[kTreble], fft_.bins()) {
  // Hann, scaled so that the bins' powers add up to the signal's.
  const double scale = 4 / std::sqrt(3.0) / fft_.size();
  for (std::size_t i = 0; i < fft_.size(); ++i) {
    window_[0][i] = static_cast<float>(scale * square(std::sin(kPi * i / fft_.size())));
  }
}

void MonoAnalyser::reset() {
  for (History& past : past_) past.reset();
  lag_.reset();
  state_ = {};
}

void MonoAnalyser::add(Input pair) {
  for (std::size_t c = 0; c < 2; ++c) past_[c].push(pair[c], pair.frames());
  state_.frames_heard = std::min(state_.frames_heard + pair.frames(), fft_.size());
}

void MonoAnalyser::transform() {
  for (std::size_t c = 0; c < 2; ++c) {
    kernels::multiply(past_[c].newest(fft_.size()), window_[0], frame_[0], fft_.size());
    fft_.forward(frame_[0], spectra_[c]);
  }
  lag_.take(spectra_[0], spectra_[1]);
}

MonoAnalyser::Bands MonoAnalyser::measure_bands() {
  Bands bands;
  for (std::size_t b = 0; b < kBandCount; ++b) {
    const std::size_t first = edges_[b];
    const std::size_t count = edges_[b + 1] - first;
    const auto power = [&](Spectrum x) -> double {
      return kernels::dot(x.re + first, x.re + first, count) +
             kernels::dot(x.im + first, x.im + first, count);
    };
    bands[b] = {power(spectra_[0]), power(spectra_[1]), lag_.aligned_product(first, first + count)};
  }
  return bands;
}

double MonoAnalyser::noise_in(std::size_t band) const {
  return kOverFloor * state_.recent[band].least(OffAxis(state_.fit.axis_degrees));
}

double MonoAnalyser::excess(const Bands& bands) const {
  const OffAxis off_axis(state_.fit.axis_degrees);
  double sum = 0;
  for (std::size_t b = 0; b < kBandCount; ++b)
    sum += std::max(0.0, off_axis(bands[b]) - noise_in(b));
  return sum;
}

const MonoFit& MonoAnalyser::analyse(double seconds) {
  State& s = state_;
  if (s.frames_heard < fft_.size()) return s.fit;
  transform();
  Bands now = measure_bands();
  s.fit.broken = false;
  s.fit.sounding = s.level.hear(now[kMiddle].total(), seconds);
  s.fit.faint = s.level.is_faint(now[kMiddle].total());
  if (s.fit.sounding) {
    lag_.follow(now[kMiddle], seconds);
    now = measure_bands();
  } else {
    lag_.coast(now[kMiddle], seconds);
  }

  const double quickly = s.recent[0].empty() ? 1 : approach(seconds, kQuickSeconds);
  for (std::size_t b = 0; b < kBandCount; ++b) {
    s.quick[b].follow(now[b], quickly);
    s.recent[b].add(s.quick[b]);
  }
  if (!s.fit.sounding) return s.fit;

  const bool outlier = excess(now) > kOutlierShare * std::max(total(now), s.fit.power);
  s.outliers = outlier ? s.outliers + 1 : 0;
  s.fit.broken = s.outliers == kOutliersToBreak;
  if (outlier && !s.fit.broken) return s.fit;
  s.outliers = 0;
  const double slowly = s.fit.broken ? 1 : approach(seconds, kAverageSeconds);
  for (std::size_t b = 0; b < kBandCount; ++b) s.average[b].follow(now[b], slowly);
  refit();
  return s.fit;
}

void MonoAnalyser::refit() {
  MonoFit& fit = state_.fit;
  const PairPowers& middle = state_.average[kMiddle];
  fit.power = total(state_.average);
  fit.lag_seconds = lag_.seconds();
  fit.axis_degrees = middle.axis_degrees();
  fit.dead_side = square(middle.cross) < kDeadCoherence * middle.first * middle.second ||
                  std::min(middle.first, middle.second) < kDeadShare * middle.total();
  fit.stereo_share = excess(state_.average) / fit.power;

  double noise = 0;
  for (std::size_t b = 0; b < kBandCount; ++b) {
    const double steady = std::min(OffAxis(fit.axis_degrees)(state_.average[b]), noise_in(b));
    noise += b == kMiddle ? steady : kOuterNoiseWeight * steady;
  }
  fit.noise_share = noise / std::max(fit.power, state_.level.power());
}

}  // namespace soundstage
