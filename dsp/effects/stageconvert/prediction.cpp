#include "effects/stageconvert/prediction.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage::prediction {
namespace {

constexpr double kPeriodSeconds = 0.02;
constexpr float kMarker = 0.5;
constexpr double kScale = 16;
constexpr double kLargestGain = 4;
/// Half-way from the largest value to the marker.
constexpr double kLeastMarker = (kLargestGain / kScale + kMarker) / 2;
/// Eight steps of 16-bit audio, so that its rounding and dither change no gain.
constexpr double kGainStep = 1.0 / 256;
/// Of the pair's power. One source leaves the fit open, and this chooses its smallest gains.
constexpr double kRidge = 1e-3;

double as_sent(double gain) {
  return std::round(std::clamp(gain, -kLargestGain, kLargestGain) / kGainStep) * kGainStep;
}

}  // namespace

Fitter::Fitter(int rate) : period_(frames_in(kPeriodSeconds, rate)) {}

void Fitter::process(Input channels, float* data) {
  for (std::size_t i = 0; i < channels.frames(); ++i) {
    if (phase_ == 0) {
      fit();
      data[i] = kMarker;
    } else {
      data[i] = phase_ <= gains_.size() ? static_cast<float>(gains_[phase_ - 1] / kScale) : 0;
    }
    if (++phase_ == period_) phase_ = 0;

    const double left = channels[0][i];
    const double right = channels[1][i];
    Sums& sums = sums_.front();
    sums.left += left * left;
    sums.right += right * right;
    sums.cross += left * right;
    for (std::size_t t = 0; t + 2 < channels.channels(); ++t) {
      sums.predicted[2 * t] += left * channels[t + 2][i];
      sums.predicted[2 * t + 1] += right * channels[t + 2][i];
    }
  }
}

void Fitter::fit() {
  Sums all;
  for (const Sums& sums : sums_) {
    all.left += sums.left;
    all.right += sums.right;
    all.cross += sums.cross;
    for (std::size_t g = 0; g < gains_.size(); ++g) all.predicted[g] += sums.predicted[g];
  }
  std::shift_right(sums_.begin(), sums_.end(), 1);
  sums_.front() = {};

  const double ridge = kRidge * (all.left + all.right) + 1e-20;
  const double left = all.left + ridge;
  const double right = all.right + ridge;
  const double determinant = left * right - square(all.cross);
  for (std::size_t g = 0; g < gains_.size(); g += 2) {
    const double with_left = all.predicted[g];
    const double with_right = all.predicted[g + 1];
    gains_[g] = as_sent((right * with_left - all.cross * with_right) / determinant);
    gains_[g + 1] = as_sent((left * with_right - all.cross * with_left) / determinant);
  }
}

void Fitter::reset() {
  phase_ = 0;
  sums_ = {};
}

Predictor::Predictor(int rate, double sign)
    : period_(frames_in(kPeriodSeconds, rate)), sign_(sign) {}

void Predictor::process(const float* data, Output channels) {
  for (std::size_t i = 0; i < channels.frames(); ++i) {
    read(data[i]);
    for (std::size_t t = 0; t + 2 < channels.channels(); ++t) {
      const double predicted = gain(2 * t) * channels[0][i] + gain(2 * t + 1) * channels[1][i];
      channels[t + 2][i] = static_cast<float>(channels[t + 2][i] + sign_ * predicted);
    }
  }
}

void Predictor::read(float sample) {
  if (++moved_ == 2 * period_) move_to({});
  if (sample > kLeastMarker) {
    received_ = 0;
  } else if (received_ < packet_.size()) {
    packet_[received_++] = as_sent(kScale * sample);
    if (received_ == packet_.size()) move_to(packet_);
  }
}

void Predictor::move_to(const Gains& gains) {
  for (std::size_t g = 0; g < from_.size(); ++g) from_[g] = gain(g);
  to_ = gains;
  moved_ = 0;
}

double Predictor::gain(std::size_t index) const {
  const double along = ramp(static_cast<double>(moved_), 0, static_cast<double>(period_));
  return from_[index] + along * (to_[index] - from_[index]);
}

void Predictor::reset() {
  received_ = packet_.size();
  from_ = to_ = {};
  moved_ = 0;
}

}  // namespace soundstage::prediction
