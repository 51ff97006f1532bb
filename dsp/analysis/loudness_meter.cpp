#include "analysis/loudness_meter.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/k_weighting.h"
#include "core/kernels.h"

namespace soundstage {
namespace {

constexpr std::size_t kChunkFrames = 96;

}  // namespace

LoudnessMeter::LoudnessMeter(std::vector<std::size_t> channels, std::size_t hop_frames, int rate)
    : channels_(std::move(channels)),
      planes_(channels_.size()),
      weighting_(channels_.size(), 2),
      weighted_(channels_.size(), kChunkFrames),
      powers_(channels_.empty() ? 0 : hop_frames) {
  const auto [shelf, highpass] = k_weighting(rate);
  for (std::size_t c = 0; c < channels_.size(); ++c) weighting_.set(c, {shelf, highpass});
}

void LoudnessMeter::add(Input in) {
  if (channels_.empty()) return;
  std::ranges::transform(channels_, planes_.begin(), [&](std::size_t c) { return in[c]; });
  for (std::size_t done = 0; done < in.frames(); done += kChunkFrames) {
    const std::size_t frames = std::min(in.frames() - done, kChunkFrames);
    weighting_.process({planes_.data(), planes_.size(), frames, done}, weighted_.view(frames));
    float* const powers = &powers_[filled_];
    for (std::size_t c = 0; c < channels_.size(); ++c)
      kernels::multiply_add(weighted_[c], weighted_[c], powers, powers, frames);
    filled_ += frames;
  }
}

double LoudnessMeter::take() {
  if (std::exchange(filled_, 0) == 0) return 0;
  const double energy = std::reduce(powers_.begin(), powers_.end(), 0.0);
  std::ranges::fill(powers_, 0);
  return energy / static_cast<double>(powers_.size());
}

void LoudnessMeter::reset() {
  weighting_.reset();
  take();
}

}  // namespace soundstage
