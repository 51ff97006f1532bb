// The library as the training program calls it; library.py is the other half.
//
// Mixing waveforms would cost more than learning from them, so sounds are analysed once and mixed
// as spectra. Under 3 kHz a band has so few bins that their phases matter. Above, powers add.

#include <soundstage/dialogueenhance.h>

#include <bit>
#include <iostream>

#include "speech/model_file.h"
#include "speech/spectrum_kernels.h"
#include "speech/speech_finder.h"

namespace soundstage::dialogue {
namespace {

constexpr int kRate = 48000;
constexpr std::size_t kLowBins = 128;
constexpr std::size_t kHighBands = kBands - kLowBands;

/// One frame of a sound.
template <class Number>
struct Stored {
  Number bins[4][kLowBins];      ///< Mid's real and imaginary parts, then side's.
  Number powers[3][kHighBands];  ///< Of mid, of side, and their product.
};

/// The upper half of a float.
using BrainFloat = std::uint16_t;

float widened(BrainFloat value) {
  return std::bit_cast<float>(std::uint32_t{value} << 16);
}

/// How one sound enters a clip.
struct Entry {
  const Stored<BrainFloat>* frames;
  const float* envelope;  ///< A gain for each frame.
  float matrix[2][2];     ///< On mid and side.
  PerBand tone;
};

/// The speech, the background and their sum, each in mid and in side.
using Stems = std::array<std::array<PerBand, 2>, 3>;

const Bands& bands() {
  static const Bands instance(usual_window(kRate), kRate);
  return instance;
}

/// A sum of sounds in one frame.
class Sum {
 public:
  void clear() {
    low_.clear();
    frame_ = {};
  }

  void add(const Entry& entry, std::size_t time, const float* tone_of_bins) {
    const Stored<BrainFloat>& from = entry.frames[time];
    const float gain = entry.envelope[time];
    if (gain == 0) return;
    const float a = gain * entry.matrix[0][0];
    const float b = gain * entry.matrix[0][1];
    const float c = gain * entry.matrix[1][0];
    const float d = gain * entry.matrix[1][1];
    for (const std::size_t part : {0, 1}) {
      float* const to_mid = part == 0 ? mid().re : mid().im;
      float* const to_side = part == 0 ? low_[1].re : low_[1].im;
      for (std::size_t k = 0; k < kLowBins; ++k) {
        const float m = tone_of_bins[k] * widened(from.bins[part][k]);
        const float s = tone_of_bins[k] * widened(from.bins[2 + part][k]);
        to_mid[k] += a * m + b * s;
        to_side[k] += c * m + d * s;
      }
    }
    for (std::size_t k = kLowBands; k < kBands; ++k) {
      const float tone = entry.tone[k] * entry.tone[k];
      const float m = tone * widened(from.powers[0][k - kLowBands]);
      const float s = tone * widened(from.powers[1][k - kLowBands]);
      const float x = tone * widened(from.powers[2][k - kLowBands]);
      // Rounding must not leave a power that no signal could have.
      frame_.mid[k] += std::max(0.0F, a * a * m + b * b * s + 2 * a * b * x);
      frame_.side[k] += std::max(0.0F, c * c * m + d * d * s + 2 * c * d * x);
      frame_.cross[k] += a * c * m + b * d * s + (a * d + b * c) * x;
    }
  }

  Spectrum mid() { return low_[0]; }

  Frame& measured() {
    measure(low_[0], low_[0], frame_.mid);
    measure(low_[1], low_[1], frame_.side);
    measure(low_[0], low_[1], frame_.cross);
    return frame_;
  }

 private:
  void measure(Spectrum a, Spectrum b, PerBand& powers) {
    cross_power(a, b, per_bin_[0], kLowBins);
    bands().gather(per_bin_[0], powers, kLowBands);
  }

  Spectra low_{2, kLowBins};
  AudioBuffer per_bin_{1, kLowBins};
  Frame frame_;
};

/// No exception may reach Python.
template <class Work>
bool succeeds(Work work) {
  try {
    work();
    return true;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return false;
  }
}

}  // namespace

extern "C" {

/// The rate, the hop, and the numbers of bands, low bands, cues and stored values in a frame.
void describe(std::size_t* sizes) {
  std::ranges::copy(std::array<std::size_t, 6>{kRate, usual_window(kRate) / 2, kBands, kLowBands,
                                               kCueCount, sizeof(Stored<float>) / sizeof(float)},
                    sizes);
}

void find_centres(float* hertz) {
  for (std::size_t k = 0; k < kBands; ++k) hertz[k] = static_cast<float>(Bands::centre_hertz(k));
}

/// Stores a frame for each hop of the sound, and adds their powers to `sums`.
void analyse(const float* mid, const float* side, std::size_t hops, Stored<float>* frames,
             std::array<PerBand, 3>* sums) {
  Stft stft(usual_window(kRate), 2, 0);
  Spectra spectra(2, stft.bins());
  AudioBuffer per_bin(1, bands().bins());
  const auto store = [&] {
    for (const std::size_t signal : {0, 1}) {
      stft.analyse(signal, spectra[signal]);
      std::copy_n(spectra[signal].re, kLowBins, frames->bins[2 * signal]);
      std::copy_n(spectra[signal].im, kLowBins, frames->bins[2 * signal + 1]);
    }
    for (const std::size_t kind : {0, 1, 2}) {
      PerBand powers;
      cross_power(spectra[kind == 1 ? 1 : 0], spectra[kind == 0 ? 0 : 1], per_bin[0],
                  bands().bins());
      bands().gather(per_bin[0], powers);
      std::copy_n(&powers[kLowBands], kHighBands, frames->powers[kind]);
      for (std::size_t k = 0; k < kBands; ++k) (*sums)[kind][k] += powers[k];
    }
    ++frames;
  };
  const std::array channels{mid, side};
  for (std::size_t hop = 0; hop < hops; ++hop) {
    stft.step({channels.data(), 2, stft.hop(), hop * stft.hop()}, store);
  }
  stft.step({channels.data(), 2, 0}, store);
}

/// One clip, whose first entry is the speech. Its results are `stride` apart.
void mix(const Entry* entries, std::size_t count, std::size_t frames, std::size_t stride,
         Cues* cues, Stems* stems) {
  AudioBuffer tones(count, usual_window(kRate) / 2 + 1);
  for (std::size_t i = 0; i < count; ++i) bands().spread(entries[i].tone, tones[i]);
  PitchTracker pitch(bands());
  CueFinder finder(static_cast<double>(usual_window(kRate)) / 2 / kRate);
  Sum sum;
  for (std::size_t time = 0; time < frames; ++time) {
    const auto keep = [&](std::size_t stem) -> Frame& {
      Frame& frame = sum.measured();
      stems[time * stride][stem] = {frame.mid, frame.side};
      return frame;
    };
    sum.clear();
    sum.add(entries[0], time, tones[0]);
    keep(0);
    sum.clear();
    for (std::size_t i = 1; i < count; ++i) sum.add(entries[i], time, tones[i]);
    keep(1);
    sum.add(entries[0], time, tones[0]);
    Frame& whole = keep(2);
    pitch.follow(sum.mid(), whole.mid, bands(), whole);
    finder.hear(whole);
    cues[time * stride] = finder.cues();
  }
}

bool run_network(const char* model, const Cues* cues, std::size_t frames, SpeechGains* gains) {
  return succeeds([&] {
    Network network(load_model(model));
    for (std::size_t time = 0; time < frames; ++time) {
      network.step(cues[time]);
      gains[time] = network.gains();
    }
  });
}

/// Runs dialogueenhance on mono or stereo, whose channels lie end to end, and gives its latency.
bool enhance(const char* model, const double* gains_db, std::size_t channels, std::size_t frames,
             const float* in, float* out, std::size_t* latency) {
  return succeeds([&] {
    const Layout layout = Layout::of_stream(channels, 0);
    const auto effect = make_dialogueenhance(
        {.speech_db = gains_db[0], .background_db = gains_db[1], .model = model},
        {kRate, layout, layout});
    const std::array from{in, in + frames};
    const std::array to{out, out + frames};
    effect->process({from.data(), channels, frames}, {to.data(), channels, frames});
    *latency = effect->latency();
  });
}

}  // extern "C"

}  // namespace soundstage::dialogue
