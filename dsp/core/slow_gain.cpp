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

/// The slope of a straight line that rises from 1 at that rate, over a period.
float rise_of(double db_per_second, std::size_t period_frames, int rate) {
  const auto frames = static_cast<double>(period_frames);
  return static_cast<float>((amplitude_from_db(db_per_second * frames / rate) - 1) / frames);
}

}  // namespace

SlowGain::SlowGain(int rate)
    : period_frames_(std::bit_ceil(frames_in(kPeriodSeconds, rate))),
      apart_periods_(frames_in(kApartSeconds, rate) / period_frames_ + 1),
      hold_periods_(frames_in(kHoldSeconds, rate) / period_frames_),
      slow_rise_(rise_of(kSlowDbPerSecond, period_frames_, rate)),
      quick_rise_(rise_of(kQuickDbPerSecond, period_frames_, rate)),
      past_(frames_in(kMemorySeconds, rate) / period_frames_) {}

void SlowGain::process(std::span<float> gains) {
  while (!gains.empty()) {
    now_.needed = std::min(now_.needed, gains.front());
    if (now_.needed < kSlight) now_.recurred = std::max(now_.needed, needed_earlier_);

    // Up to the next gain that is the period's lowest so far, only the rise changes.
    const auto period = gains.first(std::min(gains.size(), period_frames_ - phase_));
    const auto lower = std::find_if(period.begin(), period.end(),
                                    [needed = now_.needed](float gain) { return gain < needed; });
    const auto frames = static_cast<std::size_t>(lower - period.begin());
    const auto gain_at = [most = std::min(held_, now_.recurred), rise = rise_](int frame) {
      const int risen = static_cast<int>(rise.position) + frame + 1;
      return std::min(most, rise.start + rise.slope * static_cast<float>(risen));
    };
    const int count = static_cast<int>(frames);
    for (int i = 0; i < count; ++i) gains[i] = std::min(gains[i], gain_at(i));
    gain_ = gain_at(count - 1);
    rise_.position += frames;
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
  start_rise();
}

void SlowGain::start_rise() {
  rise_ = {gain_, gain_ * (letting_go_ ? quick_rise_ : slow_rise_)};
}

void SlowGain::let_go() {
  std::ranges::fill(past_, Period{});
  now_ = {};
  needed_earlier_ = held_ = 1;
  letting_go_ = true;
  start_rise();
}

void SlowGain::reset() {
  phase_ = 0;
  gain_ = 1;
  let_go();
}

}  // namespace soundstage
