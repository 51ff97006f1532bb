#pragma once

#include <soundstage/processor.h>

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace soundstage::test {

inline constexpr int kRate = 48000;
/// RMS, far enough below full scale that no limiter acts.
inline constexpr double kLevel = 0.03;

using Wave = std::vector<float>;
/// One wave for each channel.
using Audio = std::vector<Wave>;

inline std::size_t length(const Audio& audio) {
  return audio.empty() ? 0 : audio[0].size();
}

Audio silent(std::size_t channels, std::size_t frames);
/// Independent white noises.
Audio noise(std::size_t channels, std::size_t frames, unsigned seed = 1);
/// The same, falling by 3 dB an octave.
Audio pink_noise(std::size_t channels, std::size_t frames, unsigned seed = 1);
Wave tone(double hertz, std::size_t frames, int rate = kRate, double phase_radians = 0);
Wave impulse(std::size_t frames, std::size_t at = 0, float height = 1);
/// A buzz with a wandering pitch, in syllables with pauses between them.
Wave voice(std::size_t frames, unsigned seed = 1, int rate = kRate);

/// One wave in several channels, at these gains.
Audio spread(const Wave& wave, const std::vector<double>& gains);
/// At constant power: 0 is left, 45 the centre, 90 right, and -45 antiphase.
Audio pan(const Wave& wave, double angle_degrees);
/// Every frequency a quarter of a cycle earlier. The length is a multiple of 32.
Wave quadrature(const Wave& wave);

Audio operator+(const Audio& a, const Audio& b);
Audio operator-(const Audio& a, const Audio& b);
Audio operator*(double gain, const Audio& audio);
Audio slice(const Audio& audio, std::size_t first, std::size_t frames);
void append(Audio& audio, const Audio& more);
Audio join(Audio a, const Audio& b);
Audio pick(const Audio& audio, const std::vector<std::size_t>& channels);
/// Without the first half second, in which adaptive parts settle, and the ragged end.
Audio settled(const Audio& audio, int rate = kRate);

/// Interleaved F32.
std::string to_bytes(const Audio& audio);
Audio from_bytes(std::string_view bytes, std::size_t channels);

/// What comes straight out of a processor, fed in blocks of these sizes in turn.
Audio process(Processor& processor, const Audio& in, std::size_t outputs,
              const std::vector<std::size_t>& blocks = {1024});
/// The same from a fresh start, with the latency taken off.
Audio render(Processor& processor, const Audio& in, std::size_t outputs);

/// Designs an effect between two layouts and renders `in` through it.
template <class Factory, class Settings>
Audio render(Factory make, const Settings& settings, const Audio& in, const Format& format) {
  return render(*make(settings, format), in, format.output.size());
}

inline Format between(const char* input, const char* output, int rate = kRate) {
  return {rate, Layout::named(input), Layout::named(output)};
}

}  // namespace soundstage::test
