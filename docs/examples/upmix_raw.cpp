// Upmixes raw stereo (interleaved floats at 48 kHz) with libsoundstage alone.
//
//   c++ -std=c++20 upmix_raw.cpp -o upmix-raw $(pkg-config --cflags --libs soundstage)
//   ./upmix-raw 5.1 <stereo.f32 >surround.f32

#include <soundstage/audio_buffer.h>
#include <soundstage/chain.h>
#include <soundstage/interleave.h>
#include <soundstage/upmix.h>

#include <algorithm>
#include <cstdio>
#include <vector>

namespace {

using namespace soundstage;

constexpr std::size_t kBlock = 1024;

void upmix(const Format& format) {
  // Design allocates, and may throw. The chain adds the limiter, and silences bad samples.
  const auto chain = make_chain(make_upmix({.surround = 0.7}, format), {}, format);
  AudioBuffer in(format.input.size(), kBlock);
  AudioBuffer out(format.output.size(), kBlock);
  std::vector<float> raw(std::max(in.channels(), out.channels()) * kBlock);

  // The output lags, so its start is dropped, and as much silence pushes its end out.
  std::size_t to_drop = chain->latency();
  const auto process = [&](std::size_t frames) {
    chain->process(in.view(frames), out.view(frames));
    const std::size_t dropped = std::min(to_drop, frames);
    to_drop -= dropped;
    interleave(out.view().slice(dropped, frames - dropped), raw.data());
    std::fwrite(raw.data(), out.channels() * sizeof(float), frames - dropped, stdout);
  };

  while (const auto frames = std::fread(raw.data(), in.channels() * sizeof(float), kBlock, stdin)) {
    deinterleave(raw.data(), in.view(frames));
    process(frames);
  }
  in.clear();
  for (std::size_t done = 0; done < chain->latency(); done += kBlock)
    process(std::min(kBlock, chain->latency() - done));
}

}  // namespace

int main(int argc, char** argv) {
  try {
    upmix({48000, Layout::named("stereo"), Layout::named(argc > 1 ? argv[1] : "5.1")});
  } catch (const DesignError& error) {
    std::fprintf(stderr, "upmix-raw: %s\n", error.what());
    return 2;
  }
  if (std::fflush(stdout) == 0 && !std::ferror(stdout) && !std::ferror(stdin)) return 0;
  std::perror("upmix-raw");
  return 1;
}
