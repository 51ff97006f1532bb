#include "effects/upmix/bass/bass_handover.h"

#include <cmath>
#include <utility>
#include <vector>

#include "design/routing.h"
#include "space/bass_routing.h"

namespace soundstage {
namespace {

constexpr double kNeutralDegrees = UpmixSettings{}.bass_angle_degrees;

/// To the front loudspeaker that is so many places from the left, and to its mirror image.
Matrix to_pair(const Layout& output, std::size_t place) {
  std::vector<std::size_t> givers = main_fronts(output);
  std::vector<std::size_t> takers{givers[place], givers[givers.size() - 1 - place]};
  if (takers[0] == takers[1]) takers.pop_back();
  for (const std::size_t c : takers) std::erase(givers, c);
  Matrix gains = hand_over(output, givers, takers);
  // The conversion to a lone centre would turn that channel's own bass down by 3 dB.
  for (std::size_t c = 0; c < output.size() && takers.size() == 1; ++c)
    gains(takers[0], c) *= kRoot2;
  return gains;
}

/// Gains at which every loudspeaker gives and takes that does so at any angle.
Matrix between(const Matrix& a, const Matrix& b) {
  Matrix mean(a.rows(), a.columns());
  mean.add(a, 0.5);
  mean.add(b, 0.5);
  return mean;
}

}  // namespace

BassHandover::BassHandover(const Layout& output, const Fader& stereo, const RouteClock& clock)
    : stereo_(stereo),
      period_(clock.period()),
      outward_(to_pair(output, 0)),
      inward_(to_pair(output, (main_fronts(output).size() - 1) / 2)),
      gains_(between(outward_, inward_)),
      crossover_(gains_, clock.rate()),
      angle_(clock.seconds()),
      log_hertz_(clock.seconds(), kCornerGlideSeconds),
      in_use_(clock.seconds()) {}

void BassHandover::aim(const UpmixSettings& settings) noexcept {
  angle_.aim(settings.bass_angle_degrees);
  log_hertz_.aim(std::log(settings.bass_crossover_hertz));
  in_use_.aim(settings.bass_angle_degrees == kNeutralDegrees ? 0 : 1);
}

void BassHandover::restart() noexcept {
  settle_all(angle_, log_hertz_, in_use_);
  steer(0);
  running_ = false;
}

Ticks BassHandover::tick() noexcept {
  const bool moving = step_all(angle_, log_hertz_, in_use_);
  if (moving || stereo_.moved) steer(period_);
  return ticks_while(moving);
}

void BassHandover::steer(std::size_t frames) {
  const double outward = (1 - stereo_.mix) * ramp(angle_.value(), kNeutralDegrees, 90);
  const double inward = (1 - stereo_.mix) * ramp(angle_.value(), kNeutralDegrees, 0);
  gains_.clear();
  for (std::size_t c = 0; c < gains_.rows(); ++c) gains_(c, c) = 1 - outward - inward;
  gains_.add(outward_, outward);
  gains_.add(inward_, inward);
  crossover_.glide_to(gains_, frames);
  crossover_.tune(std::exp(log_hertz_.value()));
  mix_.glide_to(in_use_.value(), frames);
}

Input BassHandover::process(Input in, Output out) noexcept {
  const bool was_running = std::exchange(running_, !mix_.rests_at(0));
  if (!running_) return in;
  if (!was_running) crossover_.reset();
  crossover_.process(in, out);
  if (mix_.rests_at(1)) return out;
  const Line mix = mix_.advance(in.frames());
  for (std::size_t c = 0; c < in.channels(); ++c)
    kernels::crossfade(in[c], out[c], mix, out[c], in.frames());
  return out;
}

}  // namespace soundstage
