// The cost of each effect, for each frame, and the memory that one instance holds.

#include <benchmark/benchmark.h>
#include <soundstage/ambidecode.h>
#include <soundstage/audio_buffer.h>

#include <cmath>

#include "support/effects.h"
#include "support/heap.h"
#include "support/signals.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kLoopFrames = 16384;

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

/// Designs are shared, so each is timed once.
void time_design(benchmark::State& state, std::size_t channels, const Layout& output) {
  while (state.KeepRunning()) make_ambidecode({}, {kRate, Layout::unpositioned(channels), output});
}

/// An uneven dome.
Layout spiral(int count) {
  std::vector<Loudspeaker> speakers(count);
  for (int s = 0; s < count; ++s)
    speakers[s] = {Role::kNone, std::remainder(137.5 * s, 360), 80.0 * s * s / (count * count)};
  return Layout::placed(speakers);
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
  benchmark::RegisterBenchmark("design_order_3_on_7_1_4", time_design, 16,
                               soundstage::Layout::named("7.1.4"))
      ->Iterations(1)
      ->Unit(benchmark::kMillisecond);
  benchmark::RegisterBenchmark("design_order_7_on_64", time_design, 64, spiral(64))
      ->Iterations(1)
      ->Unit(benchmark::kMillisecond);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
