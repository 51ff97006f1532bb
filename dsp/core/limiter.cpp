#include "core/limiter.h"

#include <algorithm>
#include <cmath>
#include <limits>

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
      release_(1 - approach(1.0 / rate, kReleaseSeconds)),
      scratch_(2, kBlockFrames),
      window_(delay_.frames() + 1),
      gain_per_sum_(1 / (static_cast<double>(kWhole) * static_cast<double>(window_.size()))) {}

bool Limiter::within_full_scale(Input audio) const {
  for (std::size_t c = 0; enabled_ && c < audio.channels(); ++c) {
    if (!kernels::within(audio[c], 1, audio.frames())) return false;
  }
  return true;
}

float Limiter::next_gain(float peak) {
  if (peak > 1) {
    need_now_ = std::max(need_now_, kWhole - static_cast<Reduction>(kWhole / double{peak}));
  } else if (at_rest()) {
    hold_phase_ = 0;
    return 1;
  }
  // Below this the release ends: a step of a thousandth of a decibel.
  constexpr Reduction kInaudible = kWhole >> 13;
  const auto released = static_cast<Reduction>(static_cast<double>(envelope_) * release_);
  envelope_ = std::max({need_now_, need_before_, released < kInaudible ? 0 : released});
  if (++hold_phase_ == hold_frames_) {
    hold_phase_ = 0;
    need_before_ = need_now_;
    need_now_ = 0;
  }

  sum_ += envelope_ - window_[window_phase_];
  window_[window_phase_] = envelope_;
  if (++window_phase_ == window_.size()) window_phase_ = 0;
  if (at_rest()) hold_phase_ = 0;
  return static_cast<float>(1 - static_cast<double>(sum_) * gain_per_sum_);
}

void Limiter::process(Output audio) {
  const std::size_t frames = audio.frames();
  const std::size_t unwatched = enabled_ ? std::min(unwatched_, frames) : frames;
  unwatched_ = enabled_ ? unwatched_ - unwatched : latency();
  if (at_rest() && within_full_scale(audio)) return copy(delay_.process(audio), audio);

  float* const gains = scratch_[0];
  kernels::frame_peaks(audio, gains);
  for (std::size_t i = 0; i < frames; ++i) gains[i] = next_gain(enabled_ ? gains[i] : 0);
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
  need_now_ = need_before_ = envelope_ = sum_ = 0;
  hold_phase_ = window_phase_ = unwatched_ = 0;
}

}  // namespace soundstage
