// dialogue-probe MODEL: shows the training program what the library computes.
//
// It reads interleaved stereo floats at 48 kHz from the standard input. For each whole hop it
// writes the cues, then the gains of mid and of side, as floats.

#include <soundstage/processor.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <span>

#include "speech/model_file.h"
#include "speech/speech_finder.h"

namespace soundstage::dialogue {
namespace {

bool write(std::span<const float> values) {
  return std::fwrite(values.data(), sizeof(float), values.size(), stdout) == values.size();
}

/// Writes what the finder makes of each frame.
class Probe final : public SpectralStage {
 public:
  explicit Probe(const SpeechFinder& finder) : finder_(finder) {}

  std::size_t window() const override { return finder_.window(); }

  void process(SpectralFrame& /*frame*/) noexcept override {
    const GroupState& heard = finder_.state(0);
    const SpeechGains& gains = heard.network.gains();
    written = written && std::ranges::all_of(heard.finder.cues(), write) && write(gains.mid) &&
              write(gains.side);
  }

  bool written = true;

 private:
  const SpeechFinder& finder_;
};

bool probe(const std::string& model) {
  SpeechFinder finder(load_model(model), speech_groups(Layout::named("stereo")), 48000);
  finder.add_user([](std::size_t /*group*/) { return true; });
  Probe stage(finder);
  Transform transform(stage.window(), 2);
  transform.add(finder);
  transform.add(stage);
  transform.close(2);
  AudioBuffer in(2, stage.window() / 2);
  std::vector<float> samples(2 * in.frames());
  while (std::fread(samples.data(), sizeof(float), samples.size(), stdin) == samples.size()) {
    for (std::size_t i = 0; i < samples.size(); ++i) in[i % 2][i / 2] = samples[i];
    transform.process(in.view(), in.view(0));
  }
  transform.process(in.view(0), in.view(0));  // for the last frame
  return stage.written && std::fflush(stdout) == 0;
}

}  // namespace
}  // namespace soundstage::dialogue

int main(int argc, char** argv) {
  try {
    if (argc == 2) return soundstage::dialogue::probe(argv[1]) ? 0 : 1;
    std::cerr << "Usage: dialogue-probe MODEL <stereo.f32 >frames.f32\n";
  } catch (const std::exception& error) {
    std::cerr << "dialogue-probe: " << error.what() << '\n';
  }
  return 2;
}
