// The cost of each effect, for each frame, and the memory that one instance holds.

#include <benchmark/benchmark.h>
#include <malloc.h>
#include <soundstage/audio_buffer.h>

#include "support/effects.h"
#include "support/signals.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kLoopFrames = 16384;

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

void time_effect(benchmark::State& state, const EffectCase& effect) {
  const auto block = static_cast<std::size_t>(state.range(0));
  const Audio programme = pink_noise(effect.input.size(), kLoopFrames);
  AudioBuffer in(programme.size(), kLoopFrames);
  for (std::size_t c = 0; c < in.channels(); ++c)
    std::copy_n(programme[c].data(), kLoopFrames, in[c]);
  AudioBuffer out(effect.output.size(), block);

  const double before = heap_bytes();
  const auto processor = effect.make();
  const double held = heap_bytes() - before;
  while (state.KeepRunning()) {
    for (std::size_t first = 0; first < kLoopFrames; first += block) {
      processor->process(in.view().slice(first, block), out.view());
    }
  }
  state.counters["state"] = {held, benchmark::Counter::kDefaults, benchmark::Counter::kIs1024};
  state.counters["per_frame"] = {
      kLoopFrames, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

}  // namespace
}  // namespace soundstage::test

int main(int argc, char** argv) {
  using namespace soundstage::test;
  benchmark::Initialize(&argc, argv);
  for (const EffectCase& effect : effect_cases()) {
    benchmark::RegisterBenchmark(effect.name.c_str(), time_effect, effect)
        ->Arg(64)
        ->Arg(1024)
        ->MinTime(0.2)
        ->Unit(benchmark::kMicrosecond);
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
