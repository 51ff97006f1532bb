#include "core/slow_gain.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "design/units.h"

namespace soundstage {
namespace {

/// Rounded up to a power of two of frames, so that periods fall alike in a piece and in the whole.
constexpr double kPeriodSeconds = 0.03;
/// Needs that are nearer than this belong to one peak and its release.
constexpr double kApartSeconds = 0.3;
constexpr double kMemorySeconds = 2;
constexpr double kHoldSeconds = 1;
constexpr double kSlowDbPerSecond = 1;
constexpr double kQuickDbPerSecond = 60;
/// A gain above this, 0.1 dB down, is not worth holding.
constexpr float kSlight = 0.9886F;

}  // namespace

SlowGain::SlowGain(int rate)
    : period_frames_(std::bit_ceil(frames_in(kPeriodSeconds, rate))),
      apart_periods_(frames_in(kApartSeconds, rate) / period_frames_ + 1),
      hold_periods_(frames_in(kHoldSeconds, rate) / period_frames_),
      slow_rise_(amplitude_from_db(kSlowDbPerSecond / rate)),
      quick_rise_(amplitude_from_db(kQuickDbPerSecond / rate)),
      past_(frames_in(kMemorySeconds, rate) / period_frames_) {}

void SlowGain::process(std::span<float> gains) {
  while (!gains.empty()) {
    const std::size_t frames = std::min(gains.size(), period_frames_ - phase_);
    const double rise = letting_go_ ? quick_rise_ : slow_rise_;
    const float earlier = needed_earlier_;
    const float held = held_;
    Period now = now_;
    double gain = gain_;
    for (float& fast : gains.first(frames)) {
      now.needed = std::min(now.needed, fast);
      if (fast < kSlight) now.recurred = std::min(now.recurred, std::max(fast, earlier));
      gain = std::min(gain * rise, double{std::min(held, now.recurred)});
      fast = std::min(fast, static_cast<float>(gain));
    }
    now_ = now;
    gain_ = gain;
    skip(frames);
    gains = gains.subspan(frames);
  }
}

void SlowGain::skip(std::size_t frames) {
  for (phase_ += frames; phase_ >= period_frames_; phase_ -= period_frames_) end_period();
}

void SlowGain::end_period() {
  std::shift_right(past_.begin(), past_.end(), 1);
  past_.front() = std::exchange(now_, {});
  const std::span past(past_);
  held_ = std::ranges::min(past.first(hold_periods_), {}, &Period::recurred).recurred;
  const float needed = std::ranges::min(past.subspan(apart_periods_), {}, &Period::needed).needed;
  needed_earlier_ = std::max(needed, static_cast<float>(amplitude_from_db(-kMostDb)));
  if (gain_ >= held_) letting_go_ = false;
}

void SlowGain::let_go() {
  std::ranges::fill(past_, Period{});
  now_ = {};
  needed_earlier_ = held_ = 1;
  letting_go_ = true;
}

void SlowGain::reset() {
  let_go();
  phase_ = 0;
  gain_ = 1;
}

}  // namespace soundstage
