#pragma once

// Stereo as rooms and microphones make it.

#include <array>
#include <cmath>

#include "design/units.h"
#include "filters/convolver.h"
#include "support/measures.h"

namespace soundstage::test {

inline Wave at_level(const Wave& wave) {
  return (kLevel / std::sqrt(energy(wave) / static_cast<double>(wave.size())) * Audio{wave})[0];
}

/// A note of eight partials, with soft ends.
inline Wave held_note(double hertz, std::size_t frames) {
  Wave wave(frames);
  for (std::size_t i = 0; i < frames; ++i) {
    const double phase = 2 * kPi * hertz * static_cast<double>(i) / kRate;
    double sum = 0;
    for (int k = 1; k <= 8; ++k) sum += std::sin(k * phase) / k;
    wave[i] = static_cast<float>(sum * ramp(std::min(i, frames - i), 0, 0.03 * kRate));
  }
  return at_level(wave);
}

inline constexpr std::size_t kNoteFrames = kRate / 2;

inline Wave melody(std::size_t frames) {
  constexpr std::array kSemitones{0, 4, 7, 14, 12, 9, 5, 15, 2, 11};
  Audio played(1);
  for (std::size_t n = 0; length(played) < frames; ++n) {
    const double hertz = 220 * std::exp2(kSemitones[n % kSemitones.size()] / 12.0);
    append(played, {held_note(hertz, kNoteFrames)});
  }
  return slice(played, 0, frames)[0];
}

/// From spaced microphones: the right one is `lag` frames further away.
inline Audio spaced(const Wave& wave, std::size_t lag, double right_gain = 1) {
  return {wave, (right_gain * slice(join(silent(1, lag), {wave}), 0, wave.size()))[0]};
}

/// The reverberation alone, with the wave's power: two unrelated tails that fall 60 dB in 1.5 s.
inline Audio hall(const Wave& wave, unsigned seed = 1) {
  constexpr std::size_t kTail = 3 * kRate / 2;
  Audio tails = noise(2, kTail, seed);
  for (Wave& tail : tails) {
    for (std::size_t i = 0; i < kTail; ++i) {
      tail[i] *= static_cast<float>(amplitude_from_db(-60.0 * static_cast<double>(i) / kTail));
    }
  }
  Convolver room(std::make_shared<PartitionedResponses>(
      std::vector<PartitionedResponses::Path>{{0, 0, tails[0]}, {0, 1, tails[1]}}, 4096));
  AudioBuffer dry(1, wave.size() + room.latency());
  AudioBuffer wet(2, dry.frames());
  std::ranges::copy(wave, dry[0]);
  room.process(dry.view(), wet.view());
  Audio heard;
  for (const std::size_t c : {0, 1})
    heard.emplace_back(wet[c] + room.latency(), wet[c] + wet.frames());
  return std::sqrt(energy(wave) / energy(heard)) * heard;
}

/// Noise above 4.5 kHz. The length is a multiple of 32.
inline Wave hiss(std::size_t frames, unsigned seed = 1) {
  RealFft fft(frames);
  AudioBuffer signal(1, frames);
  Spectra spectra(1, fft.bins());
  std::ranges::copy(noise(1, frames, seed)[0], signal[0]);
  fft.forward(signal[0], spectra[0]);
  for (float* const part : {spectra[0].re, spectra[0].im})
    std::fill_n(part, 4500 * frames / kRate, 0.0F);
  fft.inverse(spectra[0], signal[0]);
  return at_level({signal[0], signal[0] + frames});
}

/// That hiss for 150 ms of every half second.
inline Wave sibilants(std::size_t frames, unsigned seed = 1) {
  Wave wave = hiss(frames, seed);
  for (std::size_t i = 0; i < frames; ++i) {
    const double along = static_cast<double>(i % (kRate / 2)) / (0.15 * kRate);
    wave[i] *= static_cast<float>(std::sin(kPi * std::min(along, 1.0)));
  }
  return wave;
}

}  // namespace soundstage::test
