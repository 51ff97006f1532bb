#include "effects/virtualsurround/voicing.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

using Gain = AlignedHead::Gain;
using Powers = std::vector<double>;

/// A head colours the centre loudspeaker and a phantom centre differently, and no filter can
/// flatten both. The centre counts for this much.
constexpr double kCentreShare = 0.62;
constexpr double kSmoothingOctaves = 0.25;
/// No notch is raised by more than 15 dB.
constexpr double kLeastPower = 0.03;
/// The band in which loudness is kept.
constexpr double kLowestHertz = 40;
constexpr double kHighestHertz = 16000;

/// In both ears together, of one sound shared among loudspeakers.
Powers heard_from(const AlignedHead& head, const std::vector<Vector3>& directions) {
  const std::size_t bins = head.bins();
  std::vector<Gain> sum(2 * bins);
  std::vector<Gain> ears(2 * bins);
  for (const Vector3 direction : directions) {
    head.respond(direction, 0, std::span(ears).first(bins), std::span(ears).last(bins));
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += ears[i];
  }
  Powers powers(bins);
  for (std::size_t k = 0; k < bins; ++k) {
    powers[k] =
        (std::norm(sum[k]) + std::norm(sum[bins + k])) / static_cast<double>(directions.size());
  }
  return powers;
}

/// The mean between two places, counted in bins; each bin reaches half-way to the next.
double mean_between(const Powers& powers, double low, double high) {
  high = std::min(high, static_cast<double>(powers.size()) - 0.5);
  double sum = 0;
  for (auto k = static_cast<std::size_t>(std::lround(low)); static_cast<double>(k) - 0.5 < high;
       ++k) {
    const auto middle = static_cast<double>(k);
    sum += powers[k] * (std::min(high, middle + 0.5) - std::max(low, middle - 0.5));
  }
  return sum / (high - low);
}

Powers smoothed(const Powers& powers) {
  const double ratio = std::exp2(kSmoothingOctaves / 2);
  Powers smooth = powers;
  for (std::size_t k = 1; k < powers.size(); ++k) {
    const auto middle = static_cast<double>(k);
    smooth[k] = mean_between(powers, middle / ratio, middle * ratio);
  }
  return smooth;
}

/// The power of pink noise after it, against before.
double pink_gain(const Powers& powers, double bin_hertz) {
  const double top = std::min(kHighestHertz / bin_hertz, static_cast<double>(powers.size() - 1));
  const double bottom = kLowestHertz / bin_hertz;
  constexpr int kBands = 48;
  const auto edge = [&](double band) { return bottom * std::pow(top / bottom, band / kBands); };
  double sum = 0;
  for (int band = 0; band < kBands; ++band) sum += mean_between(powers, edge(band), edge(band + 1));
  return sum / kBands;
}

/// By folding the real cepstrum onto positive time.
std::vector<Gain> minimum_phase(const Powers& powers) {
  RealFft fft(2 * (powers.size() - 1));
  Spectra logarithm(1, fft.bins());
  for (std::size_t k = 0; k < powers.size(); ++k) {
    logarithm[0].re[k] =
        static_cast<float>(std::log(powers[k]) / 2 / static_cast<double>(fft.size()));
  }
  AudioBuffer cepstrum(1, fft.size());
  fft.inverse(logarithm[0], cepstrum[0]);
  for (std::size_t i = 1; i < fft.size() / 2; ++i) {
    cepstrum[0][i] *= 2;
    cepstrum[0][fft.size() - i] = 0;
  }
  fft.forward(cepstrum[0], logarithm[0]);
  std::vector<Gain> gains(powers.size());
  for (std::size_t k = 0; k < gains.size(); ++k) gains[k] = std::exp(logarithm[0][k]);
  return gains;
}

}  // namespace

std::vector<Gain> voicing(const AlignedHead& head) {
  const Powers centre = smoothed(heard_from(head, {Vector3::toward(0)}));
  const Powers phantom = smoothed(heard_from(head, {Vector3::toward(30), Vector3::toward(-30)}));
  Powers correction(head.bins());
  for (std::size_t k = 0; k < correction.size(); ++k) {
    const double colour =
        std::pow(centre[k], kCentreShare) * std::pow(phantom[k], 1 - kCentreShare);
    correction[k] = 1 / std::max(colour, kLeastPower);
  }

  // The front three, which carry most of a film, keep their power on average.
  Powers bed(head.bins());
  for (const double azimuth : {0, 30, -30}) {
    const Powers powers = heard_from(head, {Vector3::toward(azimuth)});
    for (std::size_t k = 0; k < bed.size(); ++k) bed[k] += correction[k] * powers[k] / 3;
  }
  const double level = std::max(pink_gain(bed, head.bin_hertz()), kLeastPower);
  for (double& power : correction) power /= level;
  return minimum_phase(correction);
}

std::vector<Gain> phantom_voicing(const AlignedHead& head, const std::vector<Vector3>& directions) {
  Powers correction = smoothed(heard_from(head, directions));
  for (double& power : correction) power = 1 / std::max(power, kLeastPower);
  return minimum_phase(correction);
}

}  // namespace soundstage
