#include "core/limiter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/kernels.h"
#include "core/units.h"

namespace soundstage {
namespace {

constexpr double kLookAheadSeconds = 0.00125;
/// Half a cycle of 40 Hz, so that the gain does not follow the waveform of a bass note.
constexpr double kHoldSeconds = 0.0125;
constexpr double kReleaseSeconds = 0.05;

}  // namespace

Limiter::Limiter(std::size_t channels, int rate)
    : delay_(channels, frames_in(kLookAheadSeconds, rate)),
      hold_frames_(frames_in(kHoldSeconds, rate)),
      release_(std::llround(kWhole * (1 - approach(1.0 / rate, kReleaseSeconds)))),
      scratch_(2, kBlockFrames),
      window_(delay_.frames() + 1),
      gain_per_sum_(1 / (static_cast<double>(kWhole) * static_cast<double>(window_.size()))) {}

bool Limiter::within_full_scale(Input audio) const {
  for (std::size_t c = 0; enabled_ && c < audio.channels(); ++c) {
    if (!kernels::within(audio[c], 1, audio.frames())) return false;
  }
  return true;
}

void Limiter::find_gains(std::span<float> values) {
  // Below this the release ends: a step of a thousandth of a decibel.
  constexpr Reduction kInaudible = kWhole >> 13;
  const std::span window(window_);
  const Reduction release = release_;
  const std::size_t hold_frames = hold_frames_;
  State now = state_;
  for (float& value : values) {
    if (value > 1) {
      now.need_now =
          std::max(now.need_now, kWhole - static_cast<Reduction>(kWhole / double{value}));
    }
    const Reduction released = now.envelope * release >> kFractionBits;
    now.envelope =
        std::max(std::max(now.need_now, now.need_before), released < kInaudible ? 0 : released);
    if (++now.hold_phase == hold_frames) {
      now.hold_phase = 0;
      now.need_before = std::exchange(now.need_now, 0);
    }

    now.sum += now.envelope - std::exchange(window[now.window_phase], now.envelope);
    if (++now.window_phase == window.size()) now.window_phase = 0;
    if (now.sum == 0) now.hold_phase = 0;
    value = static_cast<float>(1 - static_cast<double>(now.sum) * gain_per_sum_);
  }
  state_ = now;
}

void Limiter::process(Output audio) {
  const std::size_t frames = audio.frames();
  const std::size_t unwatched = enabled_ ? std::min(unwatched_, frames) : frames;
  unwatched_ = enabled_ ? unwatched_ - unwatched : latency();
  if (state_.sum == 0 && within_full_scale(audio)) return copy(delay_.process(audio), audio);

  float* const gains = scratch_[0];
  kernels::frame_peaks(audio.select(0, enabled_ ? audio.channels() : 0), gains);
  find_gains({gains, frames});
  limited_frames_ +=
      std::count_if(gains, gains + frames, [](float gain) { return gain < 0.9886F; });

  // The ceiling only catches the last bit of rounding, so it must spare what was not limited.
  float* const ceilings = scratch_[1];
  std::fill_n(ceilings, unwatched, std::numeric_limits<float>::max());
  std::fill_n(ceilings + unwatched, frames - unwatched, 1.0F);
  const Input delayed = delay_.process(audio);
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    kernels::multiply_within(delayed[c], gains, ceilings, audio[c], frames);
  }
}

void Limiter::reset() {
  delay_.reset();
  std::fill(window_.begin(), window_.end(), 0);
  state_ = {};
  unwatched_ = 0;
}

}  // namespace soundstage
