#include "filters/variable_delay.h"

#include <algorithm>

#include "core/control_clock.h"
#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {

VariableDelay::VariableDelay(std::size_t longest_frames, int rate)
    : ring_frames_((longest_frames + 2 * kBlockFrames - 1) / kBlockFrames * kBlockFrames),
      ring_(ring_frames_ + kBlockFrames),
      fade_frames_(frames_in(0.06, rate)) {}

void VariableDelay::store(const float* in, std::size_t frames) {
  while (frames > 0) {
    const std::size_t count = std::min(frames, ring_frames_ - end_);
    std::copy_n(in, count, &ring_[end_]);
    if (end_ < kBlockFrames)
      std::copy_n(in, std::min(count, kBlockFrames - end_), &ring_[ring_frames_ + end_]);
    end_ = end_ + count == ring_frames_ ? 0 : end_ + count;
    in += count;
    frames -= count;
  }
}

const float* VariableDelay::process(const float* in, float* scratch, std::size_t frames) {
  store(in, frames);
  // Where the frames that are still to be played begin, that much earlier.
  const auto tap = [&](std::size_t delay) {
    const std::size_t back = frames + delay;
    return &ring_[end_ >= back ? end_ - back : end_ + ring_frames_ - back];
  };
  if (from_ == to_ && to_ == target_) return tap(to_);
  for (float* out = scratch; frames > 0;) {
    if (faded_ == 0) to_ = target_;
    if (from_ == to_) {
      std::copy_n(tap(to_), frames, out);
      break;
    }
    const std::size_t count = std::min(frames, fade_frames_ - faded_);
    kernels::crossfade(tap(from_), tap(to_), {0, 1.0F / fade_frames_, faded_}, out, count);
    faded_ = (faded_ + count) % fade_frames_;
    if (faded_ == 0) from_ = to_;
    out += count;
    frames -= count;
  }
  return scratch;
}

void VariableDelay::reset() {
  std::fill(ring_.begin(), ring_.end(), 0.0F);
  from_ = to_ = target_;
  faded_ = 0;
}

}  // namespace soundstage
