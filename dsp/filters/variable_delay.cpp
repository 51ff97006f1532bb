#include "filters/variable_delay.h"

#include <algorithm>

#include "core/kernels.h"
#include "core/units.h"

namespace soundstage {

VariableDelay::VariableDelay(std::size_t longest_frames, int rate)
    : history_(longest_frames), fade_frames_(frames_in(0.06, rate)) {}

const float* VariableDelay::process(const float* in, float* scratch, std::size_t frames) {
  const float* now = history_.push(in, frames);
  if (from_ == to_ && to_ == target_) return now - to_;
  for (float* out = scratch; frames > 0;) {
    if (faded_ == 0) to_ = target_;
    if (from_ == to_) {
      std::copy_n(now - to_, frames, out);
      break;
    }
    const std::size_t count = std::min(frames, fade_frames_ - faded_);
    kernels::crossfade(now - from_, now - to_, {0, 1.0F / fade_frames_, faded_}, out, count);
    faded_ = (faded_ + count) % fade_frames_;
    if (faded_ == 0) from_ = to_;
    now += count;
    out += count;
    frames -= count;
  }
  return scratch;
}

void VariableDelay::reset() {
  history_.reset();
  from_ = to_ = target_;
  faded_ = 0;
}

}  // namespace soundstage
