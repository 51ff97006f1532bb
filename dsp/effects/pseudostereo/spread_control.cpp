#include "effects/pseudostereo/spread_control.h"

#include <array>
#include <cmath>

#include "core/validation.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

/// Speech gets this share of the spread.
constexpr double kSpeechShare = 0.5;
/// Stereo records often have mono bass, which must not outvote the rest.
constexpr double kSidechainHertz = 200;
constexpr Range kPanOnSpeakers{-45, 45};

}  // namespace

SpreadControl::SpreadControl(const S& settings, const Format& format, const ControlClock& clock)
    : detect_(settings.detect),
      field_(settings.format != SpreadFormat::kSpeakers),
      tick_seconds_(clock.seconds()),
      meter_(clock.period()),
      detector_(clock.seconds(), format.input.size() == 1) {
  const Section highpass =
      Section::highpass(Section::warp(kSidechainHertz, format.rate), Section::kButterworth);
  for (const std::size_t side : {0, 1}) sidechain_.set(side, {detect_ ? highpass : Section{}});
}

void SpreadControl::aim(const S& settings) {
  spread_.aim(held_to(S::kSpreadDegrees, settings.spread_degrees));
  stereo_spread_.aim(held_to(S::kSpreadDegrees, settings.stereo_spread_degrees));
  bass_spread_.aim(held_to(S::kBassSpread, settings.bass_spread));
  log_crossover_.aim(std::log(held_to(S::kCrossoverHertz, settings.crossover_hertz)));
  const double pan = held_to(field_ ? S::kPanDegrees : kPanOnSpeakers, settings.pan_degrees);
  pan_.aim(pan_.value() + std::remainder(pan - pan_.value(), 360));
  width_.aim(held_to(S::kWidth, settings.width));
  dynamics_.aim(held_to(S::kDynamics, settings.dynamics));
  motion_hertz_ = held_to(S::kMotionHertz, settings.motion_hertz);
  motion_depth_.aim(motion_hertz_ > 0 ? 1 : 0);
}

Programme SpreadControl::programme() const {
  if (!detector_.is_mono()) return Programme::kStereo;
  return detector_.is_speech() ? Programme::kMonoSpeech : Programme::kMonoMusic;
}

void SpreadControl::follow_decision() {
  const bool mono = !detect_ || programme() != Programme::kStereo;
  mono_.aim(mono ? 1 : 0);
  music_.aim(!detect_ || programme() == Programme::kMonoMusic ? 1 : 0);
  axis_.aim(detector_.axis_degrees());
  wet_.aim(mono || stereo_spread_.target() > 0 ? 1 : 0);
}

void SpreadControl::restart() {
  sidechain_.reset();
  meter_.reset();
  metering_ = false;
  detector_.reset();
  prominence_.reset();
  sharpness_ = motion_phase_ = 0;
  follow_decision();
  settle_all(spread_, stereo_spread_, bass_spread_, log_crossover_, pan_, width_, dynamics_,
             motion_depth_, mono_, music_, axis_, wet_);
}

void SpreadControl::listen(Input in) {
  if (!metering_) return;
  // Mono, and the omnidirectional channel of a sound field, stand for both sides.
  const std::array<const float*, 2> sides{in[0], in[in.channels() == 2 ? 1 : 0]};
  const Output filtered = filtered_.view(in.frames());
  sidechain_.process({sides.data(), sides.size(), in.frames()}, filtered);
  meter_.add(filtered);
}

bool SpreadControl::tick() {
  const double sharpness_before = sharpness_;
  if (metering_) {
    const PairPowers powers = meter_.take();
    if (detect_) detector_.update(powers);
    sharpness_ = dynamics_.value() > 0 ? dynamics_.value() * prominence_.next(powers.total()) : 0;
  }
  metering_ = listening();
  follow_decision();
  const bool gliding = step_all(spread_, stereo_spread_, bass_spread_, log_crossover_, pan_, width_,
                                dynamics_, motion_depth_, mono_, music_, axis_, wet_);
  const bool wandering = motion_depth_.value() > 0;
  motion_phase_ =
      wandering ? std::fmod(motion_phase_ + 2 * kPi * motion_hertz_ * tick_seconds_, 2 * kPi) : 0;
  return gliding || wandering || sharpness_ != sharpness_before;
}

Spread SpreadControl::spread() const {
  const double for_mono = spread_.value() * std::lerp(kSpeechShare, 1.0, music_.value());
  const double angle =
      std::lerp(stereo_spread_.value(), for_mono, mono_.value()) * (1 - sharpness_);
  return {angle, held_to(S::kSpreadDegrees, angle * bass_spread_.value()),
          std::exp(log_crossover_.value()), motion_depth_.value(), motion_phase_};
}

void SpreadControl::find_stereo_gains(Matrix& gains) const {
  const std::array axis{std::cos(radians(axis_.value())), std::sin(radians(axis_.value()))};
  for (std::size_t row = 0; row < 2; ++row) {
    for (std::size_t column = 0; column < 2; ++column) {
      const double narrowed = (1 + (row == column ? 1 : -1) * width_.value()) / 2;
      gains(row, column) =
          std::lerp(narrowed, kRootHalf * axis[column], detect_ ? mono_.value() : 0);
    }
  }
}

}  // namespace soundstage
