#include "cli/plot/probe.h"

#include <soundstage/interleave.h>

#include "base/stream/audio_caps.h"
#include "cli/chain/offline_chain.h"
#include "design/units.h"

namespace soundstage::cli {

std::vector<std::complex<double>> transform_at(Input audio, double hertz) {
  const std::complex<double> turn = std::polar(1.0, -2 * kPi * hertz / kProbeRate);
  std::vector<std::complex<double>> gains(audio.channels());
  for (std::size_t c = 0; c < gains.size(); ++c) {
    for (std::size_t i = audio.frames(); i-- > 0;) gains[c] = gains[c] * turn + double{audio[c][i]};
  }
  return gains;
}

std::vector<double> powers_around(Input audio, double hertz) {
  constexpr int kPoints = 24;
  std::vector<double> powers(audio.channels());
  for (int point = 0; point < kPoints; ++point) {
    const double octaves = ((point + 0.5) / kPoints - 0.5) / 6;
    const auto gains = transform_at(audio, hertz * std::exp2(octaves));
    for (std::size_t c = 0; c < powers.size(); ++c) powers[c] += std::norm(gains[c]) / kPoints;
  }
  return powers;
}

Recording record(const ElementSpec& element, const Layout& layout, Input signal, int rate) {
  std::vector<float> frames(signal.channels() * signal.frames());
  interleave(signal, frames.data());
  std::vector<float> heard;
  OfflineChain chain(
      {element}, rate, {},
      [&](Samples samples) { heard.insert(heard.end(), samples.begin(), samples.end()); },
      [](const Warning&) {});
  chain.push(layout, frames);
  chain.finish();

  gst::AudioCaps output = chain.output();
  output.has_mask = false;
  Recording recording{output.at(element.value_of("positions")),
                      AudioBuffer(output.channels(), signal.frames())};
  deinterleave(heard.data(), recording.audio.view());
  return recording;
}

}  // namespace soundstage::cli
