#include "core/gain_computer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/units.h"

namespace soundstage {
namespace {

/// Half a cycle of 40 Hz, so that the gain does not follow the waveform of a bass note.
constexpr double kHoldSeconds = 0.0125;
constexpr double kReleaseSeconds = 0.05;

}  // namespace

GainComputer::GainComputer(std::size_t attack_frames, int rate)
    : hold_frames_(frames_in(kHoldSeconds, rate)),
      fall_share_(approach(static_cast<double>(hold_frames_) / rate, kReleaseSeconds) /
                  static_cast<double>(hold_frames_)),
      window_(attack_frames + 1),
      gain_per_sum_(1 / (static_cast<float>(kWhole) * static_cast<float>(window_.size()))) {}

void GainComputer::process(std::span<float> values, Rule rule) {
  while (!values.empty()) {
    if (rests()) {
      const auto peak = std::ranges::find_if(values, [&](float x) { return x > rule.threshold; });
      std::fill(values.begin(), peak, 1.0F);
      values = {peak, values.end()};
      if (values.empty()) return;
      state_.hold_left = hold_frames_;
    }
    const std::size_t frames = std::min(values.size(), state_.hold_left);
    follow(values.first(frames), rule);
    values = values.subspan(frames);
    if ((state_.hold_left -= frames) == 0) end_hold();
  }
}

void GainComputer::follow(std::span<float> values, Rule rule) {
  const auto most = static_cast<Reduction>(kWhole * rule.depth);
  const double target = static_cast<double>(most) * rule.target;
  const std::span window(window_);
  const float gain_per_sum = gain_per_sum_;
  State now = state_;
  Reduction need = std::max(now.need_now, now.need_before);
  float highest = rule.threshold;
  for (float& value : values) {
    if (value > highest) [[unlikely]] {
      highest = value;
      now.need_now = std::max(now.need_now, most - static_cast<Reduction>(target / double{value}));
      need = std::max(need, now.need_now);
    }
    now.released -= now.fall;
    const Reduction envelope = std::max(need, now.released);
    now.sum += envelope - std::exchange(window[now.window_phase], envelope);
    if (++now.window_phase == window.size()) now.window_phase = 0;
    value = 1 - static_cast<float>(now.sum) * gain_per_sum;
  }
  state_ = now;
}

void GainComputer::end_hold() {
  // Below this the release ends: a step of a thousandth of a decibel.
  constexpr Reduction kInaudible = kWhole >> 13;
  State& s = state_;
  const Reduction envelope = std::max({s.need_now, s.need_before, s.released});
  s.released = envelope < kInaudible ? 0 : envelope;
  s.fall = static_cast<Reduction>(fall_share_ * static_cast<double>(s.released));
  s.need_before = std::exchange(s.need_now, 0);
  if (s.sum != 0) s.hold_left = hold_frames_;
}

void GainComputer::reset() {
  std::fill(window_.begin(), window_.end(), 0);
  state_ = {};
}

}  // namespace soundstage
