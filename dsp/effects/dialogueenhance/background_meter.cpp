#include "effects/dialogueenhance/background_meter.h"

#include <algorithm>
#include <utility>

#include "analysis/k_weighting.h"
#include "core/kernels.h"

namespace soundstage::dialogue {
namespace {

constexpr std::size_t kChunkFrames = 256;

}  // namespace

BackgroundMeter::BackgroundMeter(std::size_t channels, int rate)
    : weighting_(channels, 2), weighted_(channels, kChunkFrames) {
  const auto [shelf, highpass] = k_weighting(rate);
  for (std::size_t c = 0; c < channels; ++c) weighting_.set(c, {shelf, highpass});
}

double BackgroundMeter::measure(Input hop) {
  if (hop.channels() == 0) return 0;
  double energy = 0;
  for (std::size_t done = 0; done < hop.frames(); done += kChunkFrames) {
    const std::size_t frames = std::min(hop.frames() - done, kChunkFrames);
    weighting_.process(hop.slice(done, frames), weighted_.view(frames));
    for (std::size_t c = 0; c < hop.channels(); ++c) {
      energy += kernels::dot(weighted_[c], weighted_[c], frames);
    }
  }
  const double power = energy / static_cast<double>(hop.frames());
  return (power + std::exchange(last_power_, power)) / 2;
}

void BackgroundMeter::reset() {
  weighting_.reset();
  last_power_ = 0;
}

}  // namespace soundstage::dialogue
