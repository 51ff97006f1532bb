// play-effect CASE SECONDS: plays pink noise through one of the shared tests' effects, in blocks of
// 20 ms, so that an emulator can count the instructions.

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <iostream>

#include "support/effects.h"
#include "support/signals.h"

int main(int argc, char** argv) {
  using namespace soundstage;
  using namespace soundstage::test;
  constexpr std::size_t kBlock = 960;

  const auto effect =
      std::ranges::find(effect_cases(), argc == 3 ? argv[1] : "", &EffectCase::name);
  if (effect == effect_cases().end()) {
    std::cerr << "Usage: play-effect CASE SECONDS, where CASE is one of";
    for (const EffectCase& each : effect_cases()) std::cerr << " " << each;
    std::cerr << "\n";
    return 2;
  }
  const Audio second = pink_noise(effect->input.size(), kRate);
  std::vector<const float*> planes;
  for (const Wave& wave : second) planes.push_back(wave.data());
  const Input in(planes.data(), planes.size(), kRate);
  AudioBuffer out(effect->output.size(), kBlock);

  const auto processor = effect->make();
  for (int left = std::atoi(argv[2]); left > 0; --left) {
    for (std::size_t first = 0; first < kRate; first += kBlock)
      processor->process(in.slice(first, kBlock), out.view());
  }
}
