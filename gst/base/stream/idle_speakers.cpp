#include "base/stream/idle_speakers.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <sstream>
#include <vector>

namespace soundstage::gst {
namespace {

constexpr std::size_t kProbeFrames = 512;

/// The noise is partly the same in all channels and partly not, so that an effect which separates
/// sounds finds a centre as well as ambience.
void fill_with_noise(AudioBuffer& block, std::minstd_rand& random) {
  std::uniform_real_distribution<float> sample(-0.1F, 0.1F);
  for (std::size_t i = 0; i < block.frames(); ++i) {
    const float common = sample(random) / 2;
    for (std::size_t c = 0; c < block.channels(); ++c) block[c][i] = common + sample(random);
  }
}

std::vector<double> energies_of(const AudioBuffer& block) {
  std::vector<double> energies(block.channels());
  for (std::size_t c = 0; c < block.channels(); ++c)
    energies[c] = std::inner_product(block[c], block[c] + block.frames(), block[c], 0.0);
  return energies;
}

std::vector<std::size_t> find_idle(Processor& effect, const Format& format) {
  // A loudspeaker that stays 30 dB below another is of no use, and nor is what rounding leaves.
  constexpr double kLeastShare = 1e-3;
  constexpr double kSilence = 1e-9;
  std::vector<std::size_t> idle;
  for (std::size_t c = 0; c < format.output.size(); ++c) {
    if (!format.output[c].is_lfe()) idle.push_back(c);
  }
  AudioBuffer in(format.input.size(), kProbeFrames);
  AudioBuffer out(format.output.size(), kProbeFrames);
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the verdict must not vary
  const std::size_t longest = effect.latency() + static_cast<std::size_t>(format.rate) / 4;
  for (std::size_t played = 0; played < longest && !idle.empty(); played += kProbeFrames) {
    fill_with_noise(in, random);
    effect.process(in.view(), out.view());
    const std::vector<double> energies = energies_of(out);
    const double least = std::max(kLeastShare * std::ranges::max(energies), kSilence);
    std::erase_if(idle, [&](std::size_t c) { return energies[c] > least; });
  }
  effect.reset();
  return idle;
}

}  // namespace

std::string describe_idle_speakers(Processor& effect, const Format& format) {
  if (!format.output.has_places()) return "";
  const std::vector<std::size_t> idle = find_idle(effect, format);
  if (idle.empty()) return "";

  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(4);
  text << "with these settings, an input of " << format.input.name() << " leaves "
       << (idle.size() == 1 ? "a loudspeaker" : "loudspeakers") << " unused:";
  for (const std::size_t c : idle) {
    text << (c == idle.front() ? " channel " : ", channel ") << c + 1 << " at "
         << format.output[c].azimuth_degrees << " degrees";
  }
  return text.str();
}

}  // namespace soundstage::gst
