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
      release_(std::llround(kWhole * (1 - approach(1.0 / rate, kReleaseSeconds)))),
      window_(attack_frames + 1),
      gain_per_sum_(1 / (static_cast<double>(kWhole) * static_cast<double>(window_.size()))) {}

void GainComputer::process(std::span<float> values, Rule rule) {
  // Below this the release ends: a step of a thousandth of a decibel.
  constexpr Reduction kInaudible = kWhole >> 13;
  const auto most = static_cast<Reduction>(kWhole * rule.depth);
  const double target = static_cast<double>(most) * rule.target;
  const std::span window(window_);
  const Reduction release = release_;
  const std::size_t hold_frames = hold_frames_;
  State now = state_;
  for (float& value : values) {
    if (value > rule.threshold) {
      now.need_now = std::max(now.need_now, most - static_cast<Reduction>(target / double{value}));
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

void GainComputer::reset() {
  std::fill(window_.begin(), window_.end(), 0);
  state_ = {};
}

}  // namespace soundstage
