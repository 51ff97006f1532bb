#include "support/signals.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>
#include <utility>

#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage::test {
namespace {

void bring_to_level(Wave& wave) {
  double sum = 0;
  for (const float sample : wave) sum += square(sample);
  const double gain = kLevel / std::sqrt(sum / static_cast<double>(wave.size()));
  for (float& sample : wave) sample = static_cast<float>(sample * gain);
}

}  // namespace

Audio silent(std::size_t channels, std::size_t frames) {
  Audio audio(channels, Wave(frames));
  return audio;
}

Audio noise(std::size_t channels, std::size_t frames, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<float> normal(0, static_cast<float>(kLevel));
  Audio audio = silent(channels, frames);
  for (Wave& wave : audio) std::generate(wave.begin(), wave.end(), [&] { return normal(random); });
  return audio;
}

Audio pink_noise(std::size_t channels, std::size_t frames, unsigned seed) {
  Audio audio = noise(channels, frames, seed);
  for (Wave& wave : audio) {
    // A pole every two octaves with a zero between each pair averages 3 dB an octave.
    for (double corner = 0.004; corner < 2; corner *= 4) {
      const double pole = std::exp(-corner);
      const double zero = std::exp(-2 * corner);
      double in = 0;
      double out = 0;
      for (float& sample : wave) {
        out = sample - zero * in + pole * out;
        in = sample;
        sample = static_cast<float>(out);
      }
    }
    bring_to_level(wave);
  }
  return audio;
}

Wave tone(double hertz, std::size_t frames, int rate, double phase_radians) {
  Wave wave(frames);
  for (std::size_t i = 0; i < frames; ++i) {
    const double phase = 2 * kPi * hertz * static_cast<double>(i) / rate + phase_radians;
    wave[i] = static_cast<float>(kLevel * kRoot2 * std::cos(phase));
  }
  return wave;
}

Wave impulse(std::size_t frames, std::size_t at, float height) {
  Wave wave(frames);
  wave[at] = height;
  return wave;
}

Wave voice(std::size_t frames, unsigned seed, int rate) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit(0, 1);
  Wave wave(frames);
  for (std::size_t start = 0; start < frames;) {
    const std::size_t syllable = frames_in(0.12 + 0.15 * unit(random), rate);
    const double pitch = 90 + 160 * unit(random);
    const double formant = 400 + 1800 * unit(random);
    double phase = 0;
    for (std::size_t i = 0; i < syllable && start + i < frames; ++i) {
      const double along = static_cast<double>(i) / static_cast<double>(syllable);
      phase += 2 * kPi * pitch * (1.05 - 0.1 * along) / rate;
      double sum = 0;
      for (int k = 1; k * pitch < 3600; ++k) {
        sum += std::sin(k * phase) * (1.0 / k + 0.5 / (1 + square((k * pitch - formant) / 150)));
      }
      wave[start + i] = static_cast<float>(sum * std::sin(kPi * along));
    }
    start += syllable + frames_in(0.02 + 0.15 * unit(random), rate);
  }
  bring_to_level(wave);
  return wave;
}

Audio spread(const Wave& wave, const std::vector<double>& gains) {
  Audio audio;
  for (const double gain : gains) audio.push_back((gain * Audio{wave})[0]);
  return audio;
}

Audio pan(const Wave& wave, double angle_degrees) {
  return spread(wave, {std::cos(radians(angle_degrees)), std::sin(radians(angle_degrees))});
}

Wave quadrature(const Wave& wave) {
  RealFft fft(wave.size());
  AudioBuffer signal(1, wave.size());
  Spectra spectra(1, fft.bins());
  std::copy(wave.begin(), wave.end(), signal[0]);
  const Spectrum spectrum = spectra[0];
  fft.forward(signal[0], spectrum);
  spectrum.re[0] = spectrum.re[fft.bins() - 1] = 0;
  const float scale = 1.0F / static_cast<float>(wave.size());
  for (std::size_t k = 0; k < fft.bins(); ++k) {
    spectrum.re[k] = -scale * std::exchange(spectrum.im[k], scale * spectrum.re[k]);
  }
  fft.inverse(spectrum, signal[0]);
  return {signal[0], signal[0] + wave.size()};
}

Audio operator+(const Audio& a, const Audio& b) {
  Audio sum = a;
  for (std::size_t c = 0; c < a.size(); ++c) {
    for (std::size_t i = 0; i < length(a); ++i) sum[c][i] += b.at(c).at(i);
  }
  return sum;
}

Audio operator-(const Audio& a, const Audio& b) {
  return a + -1 * b;
}

Audio operator*(double gain, const Audio& audio) {
  Audio scaled = audio;
  for (Wave& wave : scaled) {
    for (float& sample : wave) sample = static_cast<float>(sample * gain);
  }
  return scaled;
}

Audio slice(const Audio& audio, std::size_t first, std::size_t frames) {
  if (first + frames > length(audio)) throw std::out_of_range("a slice reaches past the end");
  Audio part;
  for (const Wave& wave : audio)
    part.emplace_back(wave.data() + first, wave.data() + first + frames);
  return part;
}

void append(Audio& audio, const Audio& more) {
  audio.resize(std::max(audio.size(), more.size()));
  for (std::size_t c = 0; c < more.size(); ++c)
    audio[c].insert(audio[c].end(), more[c].begin(), more[c].end());
}

Audio join(Audio a, const Audio& b) {
  append(a, b);
  return a;
}

Audio pick(const Audio& audio, const std::vector<std::size_t>& channels) {
  Audio picked;
  for (const std::size_t c : channels) picked.push_back(audio.at(c));
  return picked;
}

Audio settled(const Audio& audio, int rate) {
  return slice(audio, rate / 2, length(audio) - rate / 2 - rate / 8);
}

std::string to_bytes(const Audio& audio) {
  std::string bytes(audio.size() * length(audio) * sizeof(float), 0);
  for (std::size_t i = 0; i < bytes.size() / sizeof(float); ++i)
    std::memcpy(&bytes[i * sizeof(float)], &audio[i % audio.size()][i / audio.size()],
                sizeof(float));
  return bytes;
}

Audio from_bytes(std::string_view bytes, std::size_t channels) {
  Audio audio = silent(channels, bytes.size() / sizeof(float) / channels);
  for (std::size_t i = 0; i < channels * length(audio); ++i)
    std::memcpy(&audio[i % channels][i / channels], &bytes[i * sizeof(float)], sizeof(float));
  return audio;
}

Audio process(Processor& processor, const Audio& in, std::size_t outputs,
              const std::vector<std::size_t>& blocks) {
  const std::size_t frames = length(in);
  Audio out = silent(outputs, frames);
  std::vector<const float*> from;
  std::vector<float*> to;
  for (const Wave& wave : in) from.push_back(wave.data());
  for (Wave& wave : out) to.push_back(wave.data());
  for (std::size_t done = 0, turn = 0; done < frames; ++turn) {
    const std::size_t block = std::min(blocks[turn % blocks.size()], frames - done);
    processor.process({from.data(), from.size(), block, done}, {to.data(), outputs, block, done});
    done += block;
  }
  return out;
}

Audio render(Processor& processor, const Audio& in, std::size_t outputs) {
  processor.reset();
  const Audio padded = join(in, silent(in.size(), processor.latency()));
  return slice(process(processor, padded, outputs), processor.latency(), length(in));
}

}  // namespace soundstage::test
