#include "filters/variable_delay.h"

#include <algorithm>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {

VariableDelay::VariableDelay(std::size_t longest_frames, int rate)
    : line_(longest_frames), fade_frames_(frames_in(0.06, rate)) {}

const float* VariableDelay::process(const float* in, float* scratch, std::size_t frames) {
  line_.push(in, frames);
  // The frames that are still to be played, that much earlier.
  const auto tap = [&](std::size_t delay) { return line_.tap(delay, frames); };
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
  line_.reset();
  from_ = to_ = target_;
  faded_ = 0;
}

}  // namespace soundstage
