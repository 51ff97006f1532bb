#include "effects/upmix/prepare/carriage.h"

#include <soundstage/processor.h>
#include <soundstage/smoothstep.h>

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kFadeInSeconds = 0.2;
/// The fade out fits into the look-ahead if there is one, and ends before the surround arrives.
constexpr std::size_t kFewestFadeOutTicks = 3;
constexpr std::size_t kMostFadeOutTicks = 25;

std::size_t listening_period(std::size_t look_ahead, const RouteClock& clock) {
  return look_ahead >= 4 * clock.slow_period() ? clock.slow_period() : clock.period();
}

std::size_t fade_out_ticks(std::size_t look_ahead, const RouteClock& clock) {
  const std::size_t left = look_ahead - std::min(look_ahead, listening_period(look_ahead, clock));
  return std::clamp(left / clock.period(), kFewestFadeOutTicks, kMostFadeOutTicks);
}

}  // namespace

Carriage::Carriage(const Layout& input, std::size_t look_ahead, const RouteClock& clock)
    : clock_(clock),
      period_(input.size(), listening_period(look_ahead, clock)),
      fall_per_tick_(1 / static_cast<double>(fade_out_ticks(look_ahead, clock))),
      programmes_{programme_of("mono", input), programme_of("stereo", input)} {}

Carriage::Programme Carriage::programme_of(const char* layout_name, const Layout& input) const {
  const Layout own = Layout::named(layout_name);
  std::vector<std::size_t> channels;
  for (const Loudspeaker& speaker : own) {
    if (const auto channel = input.find(speaker.role)) channels.push_back(*channel);
  }
  if (channels.size() < own.size()) channels.clear();
  return {CarriageDetector(channels, static_cast<double>(period_.frames()) / clock_.rate())};
}

void Carriage::restart() noexcept {
  filled_ = 0;
  for (Programme& each : programmes_) {
    each.detector.reset();
    each.fader = {};
    each.progress = 0;
  }
}

void Carriage::hear(Input in) noexcept {
  copy(in.select(0, period_.channels()), period_.view().slice(filled_, in.frames()));
  filled_ += in.frames();
}

Ticks Carriage::tick() noexcept {
  if (filled_ == period_.frames()) judge();
  for (Programme& each : programmes_) fade(each);
  const bool quick = mono().moved || stereo().moved || period_.frames() == clock_.period();
  return quick ? Ticks::kAll : Ticks::kSlow;
}

void Carriage::judge() {
  filled_ = 0;
  const ChannelPowers powers = powers_of(period_.view());
  for (Programme& each : programmes_) {
    each.detector.update(powers);
    // One is awake at a time, and the other's evidence starts when it has gone.
    if (!each.fader.awake && (mono().awake || stereo().awake)) each.detector.reset();
    each.fader.awake = each.detector.is_likely() || each.progress > 0;
    each.fader.rising = each.detector.is_carried();
  }
}

void Carriage::fade(Programme& programme) const {
  constexpr double kRounding = 1e-9;
  const double step =
      programme.fader.rising ? clock_.seconds() / kFadeInSeconds : -fall_per_tick_ - kRounding;
  const double x = std::clamp(programme.progress + step, 0.0, 1.0);
  programme.fader.moved = x != programme.progress;
  programme.fader.mix = smoothstep(x);
  programme.fader.midway = smoothstep((programme.progress + x) / 2);
  programme.progress = x;
}

}  // namespace soundstage
