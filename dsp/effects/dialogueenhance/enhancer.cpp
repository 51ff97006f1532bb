#include "effects/dialogueenhance/enhancer.h"

#include <utility>

#include "design/routing.h"
#include "design/units.h"

namespace soundstage::dialogue {
namespace {

using S = DialogueEnhanceSettings;

/// A step in the volume of more than 1 dB spoils the measure of the frames that it lies in.
constexpr double kVolumeStep = 1.25;
constexpr int kFramesOfAStep = 3;

std::vector<std::size_t> played_lfes(const Format& format) {
  if (!format.input.has_places() || channels_in(format.output, Zone::kLfe).empty()) return {};
  return channels_in(format.input, Zone::kLfe);
}

}  // namespace

Enhancer::Enhancer(SpeechFinder& finder, const Format& format, const RouteClock& clock)
    : finder_(finder),
      lfes_(played_lfes(format)),
      metered_(lfes_.size()),
      meter_(metered_.size(), format.rate),
      presence_(finder_.hop_seconds()),
      leveller_(finder_.hop_seconds()),
      speech_(clock.seconds()),
      background_(clock.seconds()),
      night_(clock.seconds()) {
  finder.add_user([this](std::size_t /*group*/) { return has_work(); });
}

void Enhancer::aim(const S& settings) noexcept {
  speech_.aim(gain_of_level(settings.speech_db, S::kOffDb));
  background_.aim(gain_of_level(settings.background_db, S::kOffDb));
  night_.aim(settings.night);
  const double target_lufs = settings.target_lufs + settings.volume_db;
  const double scale = square(amplitude_from_db(Leveller::kAnchorLufs - target_lufs));
  if (scale > kVolumeStep * to_anchor_ || to_anchor_ > kVolumeStep * scale)
    unsure_frames_ = kFramesOfAStep;
  to_anchor_ = scale;
}

void Enhancer::restart() noexcept {
  settle_all(speech_, background_, night_);
  forget();
  gains_.speech = gains_.background = static_cast<float>(background_.value());
  parity_ = false;
}

void Enhancer::forget() {
  presence_.reset();
  listening_ = at_night_ = false;
  unsure_frames_ = 0;
  levelling_ = {};
}

void Enhancer::process(SpectralFrame& frame) noexcept {
  parity_ = !parity_;
  if (std::exchange(listening_, has_work()) && !listening_) forget();
  if (listening_) follow_levels(frame);

  // They hold in the middle of the frame, and so ahead of a sound that starts in its second half.
  const double cut = amplitude_from_db(-night_.value() * levelling_.cut_db);
  const double lift = amplitude_from_db(night_.value() * levelling_.lift_db);
  gains_ = {static_cast<float>(cut * lift * speech_.value()),
            static_cast<float>(cut * background_.value())};
}

void Enhancer::follow_levels(const SpectralFrame& frame) {
  if (unsure_frames_ > 0) {
    --unsure_frames_;
    return;
  }
  StemPowers powers{to_anchor_ * finder_.powers().speech, to_anchor_ * finder_.powers().background};
  presence_.hear(powers);
  const bool was_night = std::exchange(at_night_, night_.value() != 0);
  if (!at_night_) return;
  if (!was_night) {
    meter_.reset();
    leveller_.reset();
  }
  const Input hop = frame.newest_hop();
  for (std::size_t i = 0; i < metered_.size(); ++i) metered_[i] = hop[lfes_[i]];
  powers.background +=
      to_anchor_ * meter_.measure({metered_.data(), metered_.size(), hop.frames()});
  levelling_ = leveller_.step(powers, presence_, speech_.value(), background_.value());
}

}  // namespace soundstage::dialogue
