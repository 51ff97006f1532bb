#include "effects/pseudostereo/spread_control.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/validation.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

/// Speech gets this share of the spread.
constexpr double kSpeechShare = 0.5;
/// Stereo records often have mono bass, which must not outvote the rest.
constexpr double kSidechainHertz = 200;
/// Fading between the network and the plain input combs for a moment, so a short doubt leaves the
/// network in the path, with no spread.
constexpr double kSecondsToBypass = 3;
constexpr double kAnalysisSeconds = 0.02;
constexpr double kRiseSeconds = 0.2;
/// The patent's ratios of the eigenvalues for likely mono and likely stereo.
constexpr Range kLikelyRatios{0.01, 0.1};
/// A soloist in a little reverberation is within those too, so it takes the verdict to raise the
/// grade. The verdict in turn tolerates all that they do.
constexpr MonoPolicy kMonoPolicy{.least_seconds = 0.6,
                                 .most_seconds = 4.5,
                                 .most_panned_seconds = 4.5,
                                 .noise_share = 4e-3,
                                 .tolerance = 30};
constexpr Range kPanOnSpeakers{-45, 45};

}  // namespace

SpreadControl::SpreadControl(const S& settings, const Format& format, const ControlClock& clock)
    : detect_(settings.detect),
      mono_input_(format.input.size() == 1),
      field_(settings.format != SpreadFormat::kSpeakers),
      tick_seconds_(clock.seconds()),
      meter_(detect_ ? kSidechainHertz : 0, format.rate, clock.period()),
      verdict_(kMonoPolicy),
      guard_(clock),
      speech_(format.rate) {
  if (detect_ && format.input.size() == 2) analyser_.emplace(format.rate);
}

void SpreadControl::aim(const S& settings) {
  spread_.aim(settings.spread_degrees);
  stereo_spread_.aim(settings.stereo_spread_degrees);
  bass_spread_.aim(settings.bass_spread);
  log_crossover_.aim(std::log(settings.crossover_hertz));
  const double pan = field_ ? settings.pan_degrees : held_to(kPanOnSpeakers, settings.pan_degrees);
  pan_.aim(pan_.value() + std::remainder(pan - pan_.value(), 360));
  width_.aim(settings.width);
  dynamics_.aim(settings.dynamics);
  motion_hertz_ = settings.motion_hertz;
  motion_depth_.aim(motion_hertz_ > 0 ? 1 : 0);
}

Programme SpreadControl::programme() const {
  if (!detect_) return mono_input_ ? Programme::kMonoSpeech : Programme::kStereo;
  if (grade_ < 0.5) return Programme::kStereo;
  return speech_.is_speech() ? Programme::kMonoSpeech : Programme::kMonoMusic;
}

void SpreadControl::follow_decision() {
  mono_.aim(grade_);
  music_.aim(detect_ && speech_.is_speech() ? 0 : 1);
  seconds_since_mono_ = grade_ > 0 ? 0 : seconds_since_mono_ + tick_seconds_;
  wet_.aim(seconds_since_mono_ < kSecondsToBypass || stereo_spread_.target() > 0 ? 1 : 0);
  if (grade_ == 0) lag_.aim(0);
}

/// The control means of FIG. 24, with skew and hiss allowed for.
void SpreadControl::sense_mono() {
  if (--ticks_to_analysis_ > 0) return;
  ticks_to_analysis_ = std::lround(kAnalysisSeconds / tick_seconds_);
  const double seconds = tick_seconds_ * static_cast<double>(ticks_to_analysis_);
  const MonoFit& fit = analyser_->analyse(seconds);
  if (!verdict_.update(fit, seconds)) return;
  if (!verdict_.is_mono()) {
    grade_ = 0;
  } else if (verdict_.fits()) {
    grade_ = std::min(grade_ + seconds / kRiseSeconds, 1.0);
    side_share_.aim(std::min(square(std::sin(radians(fit.axis_degrees - 45))), 0.5));
    lag_.aim(fit.is_skewed() ? fit.lag_seconds * kMicroseconds : 0);
  } else {
    const double minor = std::min(fit.stereo_share + fit.noise_share, 0.5);
    grade_ = std::min(grade_, ramp(std::log(minor / (1 - minor)), std::log(kLikelyRatios.max),
                                   std::log(kLikelyRatios.min)));
  }
}

void SpreadControl::restart() {
  meter_.reset();
  metering_ = false;
  if (analyser_) analyser_->reset();
  verdict_.reset();
  ticks_to_analysis_ = 0;
  grade_ = analyser_ ? 0 : 1;
  side_share_.aim(0);
  guard_.reset();
  speech_.reset();
  seconds_since_mono_ = kSecondsToBypass;
  prominence_.reset();
  sharpness_ = motion_phase_ = 0;
  follow_decision();
  settle_all(spread_, stereo_spread_, bass_spread_, log_crossover_, pan_, width_, dynamics_,
             motion_depth_, mono_, music_, side_share_, lag_, wet_);
}

void SpreadControl::listen(Input in, Input aligned) {
  if (!metering_) return;
  // Mono, and the omnidirectional channel of a sound field, stand for both sides.
  const std::array<const float*, 2> sides{in[0], in[in.channels() == 2 ? 1 : 0]};
  const Input filtered = meter_.add({sides.data(), sides.size(), in.frames()});
  if (detect_) speech_.add(filtered);
  if (!analyser_) return;
  analyser_->add(filtered);
  guard_.add(aligned);
}

bool SpreadControl::tick() {
  const double sharpness_before = sharpness_;
  bool guarding = false;
  if (metering_) {
    if (analyser_) {
      sense_mono();
      guarding = guard_.tick() && mono_.value() > 0;
    }
    sharpness_ =
        dynamics_.value() > 0 ? dynamics_.value() * prominence_.next(meter_.take().total()) : 0;
    meter_.skip();
  }
  metering_ = listening();
  follow_decision();
  const bool gliding = step_all(spread_, stereo_spread_, bass_spread_, log_crossover_, pan_, width_,
                                dynamics_, motion_depth_, mono_, music_, side_share_, lag_, wet_);
  const bool wandering = motion_depth_.value() > 0;
  motion_phase_ =
      wandering ? std::fmod(motion_phase_ + 2 * kPi * motion_hertz_ * tick_seconds_, 2 * kPi) : 0;
  return gliding || guarding || wandering || sharpness_ != sharpness_before;
}

Spread SpreadControl::spread() const {
  const double for_mono = spread_.value() * std::lerp(kSpeechShare, 1.0, music_.value());
  const double angle =
      std::lerp(stereo_spread_.value(), for_mono, mono_.value()) * (1 - sharpness_);
  return {angle, held_to(S::kSpreadDegrees, angle * bass_spread_.value()),
          std::exp(log_crossover_.value()), motion_depth_.value(), motion_phase_};
}

void SpreadControl::find_stereo_gains(Matrix& gains) const {
  // Equation 65, atan w + 2 atan g = 45 degrees: the width gives up the share of the stage that the
  // spread takes.
  const double narrowing = analyser_ ? mono_.value() * (1 - guard_.opening()) : 0;
  const double sensed = narrowing > 0 ? std::tan(kPi / 4 * (1 - narrowing)) : 1;
  // Mono that is not in the centre would lose up to 3 dB.
  const double make_up = 1 / std::sqrt(1 - (1 - square(sensed)) * side_share_.value());
  // Equation 64.
  const double w = sensed * width_.value();
  gains(0, 0) = gains(1, 1) = make_up * (1 + w) / 2;
  gains(0, 1) = gains(1, 0) = make_up * (1 - w) / 2;
}

}  // namespace soundstage
