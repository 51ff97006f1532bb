#include "support/measures.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage::test {
namespace {

/// The spectrum of a whole wave, padded to a power of two.
class WholeSpectrum {
 public:
  WholeSpectrum(const Wave& wave, int rate) {
    RealFft fft(std::bit_ceil(std::max<std::size_t>(wave.size(), 32)));
    AudioBuffer signal(1, fft.size());
    Spectra spectra(1, fft.bins());
    std::copy(wave.begin(), wave.end(), signal[0]);
    fft.forward(signal[0], spectra[0]);
    for (std::size_t k = 0; k < fft.bins(); ++k)
      bins_.emplace_back(spectra[0].re[k], spectra[0].im[k]);
    spacing_ = rate / static_cast<double>(fft.size());
  }

  /// The sum over a third octave of this times the conjugate of `other` delayed by `lag`.
  Complex cross(const WholeSpectrum& other, double middle, double lag_seconds = 0) const {
    const auto bin = [&](double octaves) {
      return std::lround(middle * std::exp2(octaves) / spacing_);
    };
    const Complex step = std::polar(1.0, 2 * kPi * spacing_ * lag_seconds);
    Complex turn = 1;
    Complex sum = 0;
    for (auto k = bin(-1.0 / 6), end = bin(1.0 / 6); k < end; ++k, turn *= step) {
      sum += bins_[k] * std::conj(other.bins_[k]) * turn;
    }
    return sum;
  }

  double power(double middle) const { return cross(*this, middle).real(); }

 private:
  std::vector<Complex> bins_;
  double spacing_;
};

std::vector<double> band_powers(const Audio& audio, double low, int rate) {
  const std::vector<double> bands = third_octaves(low, rate);
  std::vector<double> powers(bands.size());
  for (const Wave& wave : audio) {
    const WholeSpectrum spectrum(wave, rate);
    for (std::size_t b = 0; b < bands.size(); ++b) powers[b] += spectrum.power(bands[b]);
  }
  return powers;
}

}  // namespace

double db(double power_ratio) {
  return 10 * std::log10(std::max(power_ratio, 1e-30));
}

double energy(const Wave& wave) {
  return std::accumulate(wave.begin(), wave.end(), 0.0,
                         [](double sum, float sample) { return sum + square(sample); });
}

double energy(const Audio& audio) {
  return std::accumulate(audio.begin(), audio.end(), 0.0,
                         [](double sum, const Wave& wave) { return sum + energy(wave); });
}

double peak(const Audio& audio) {
  double largest = 0;
  for (const Wave& wave : audio) {
    for (const float sample : wave) {
      largest = std::isnan(sample) ? HUGE_VAL : std::max<double>(largest, std::abs(sample));
    }
  }
  return largest;
}

double gain_db(const Audio& a, const Audio& b) {
  return db(energy(a) / energy(b));
}

double error_db(const Audio& audio, const Audio& reference) {
  if (audio.size() != reference.size() || length(audio) != length(reference)) return HUGE_VAL;
  return gain_db(audio - reference, reference);
}

double share_db(const Audio& audio, const std::vector<std::size_t>& channels) {
  return gain_db(pick(audio, channels), audio);
}

double leak_db(const Audio& audio, const std::vector<std::size_t>& channels) {
  Audio rest = audio;
  for (const std::size_t c : channels) rest[c].clear();
  return gain_db(rest, pick(audio, channels));
}

double sdr_db(const Wave& estimate, const Wave& truth) {
  const double gain =
      std::inner_product(truth.begin(), truth.end(), estimate.begin(), 0.0) / energy(truth);
  return -error_db({estimate}, gain * Audio{truth});
}

double extent(const std::vector<double>& values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return *most - *least;
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Complex response_at(const Wave& wave, double hertz, int rate) {
  const Complex step = std::polar(1.0, -2 * kPi * hertz / rate);
  Complex sum = 0;
  for (std::size_t i = wave.size(); i-- > 0;) sum = sum * step + double{wave[i]};
  return sum;
}

std::vector<Complex> response_at(const Audio& audio, double hertz, int rate) {
  std::vector<Complex> gains;
  for (const Wave& wave : audio) gains.push_back(response_at(wave, hertz, rate));
  return gains;
}

std::vector<double> log_spaced(double low, double high, std::size_t count) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = low * std::pow(high / low, static_cast<double>(i) / static_cast<double>(count - 1));
  }
  return values;
}

std::vector<double> third_octaves(double low, int rate) {
  std::vector<double> middles;
  for (int band = -20; band <= 12; ++band) {
    const double middle = 1000 * std::exp2(band / 3.0);
    if (middle > 0.98 * low && middle < 0.4 * rate) middles.push_back(middle);
  }
  return middles;
}

std::vector<double> band_gains_db(const Audio& a, const Audio& b, double low, int rate) {
  std::vector<double> gains = band_powers(a, low, rate);
  const std::vector<double> reference = band_powers(b, low, rate);
  for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = db(gains[i] / reference[i]);
  return gains;
}

std::vector<double> band_coherence(const Wave& a, const Wave& b, double low, int rate) {
  const WholeSpectrum first(a, rate);
  const WholeSpectrum second(b, rate);
  std::vector<double> coherences;
  for (const double middle : third_octaves(low, rate)) {
    double largest = 0;
    for (int lag = -10; lag <= 10; ++lag) {
      largest = std::max(largest, std::abs(first.cross(second, middle, lag * 1e-4)));
    }
    coherences.push_back(largest / std::sqrt(first.power(middle) * second.power(middle)));
  }
  return coherences;
}

std::vector<double> levels_db(const Audio& audio, std::size_t frames) {
  std::vector<double> levels;
  for (std::size_t first = 0; first + frames <= length(audio); first += frames) {
    levels.push_back(db(energy(slice(audio, first, frames)) / static_cast<double>(frames)));
  }
  return levels;
}

double splatter_db(const Audio& audio) {
  // Six one-pole high-passes put a tone of 220 Hz 150 dB down.
  const double warped = std::tan(kPi * 4000 / kRate);
  Audio treble = audio;
  for (Wave& wave : treble) {
    for (int pass = 0; pass < 6; ++pass) {
      double in = 0;
      double out = 0;
      for (float& sample : wave) {
        out = (sample - in + (1 - warped) * out) / (1 + warped);
        in = sample;
        sample = static_cast<float>(out);
      }
    }
  }
  return db(square(peak(settled(treble)) / (kLevel * kRoot2)));
}

}  // namespace soundstage::test
