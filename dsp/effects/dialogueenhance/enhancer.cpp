#include "effects/dialogueenhance/enhancer.h"

#include <utility>

#include "design/routing.h"
#include "design/units.h"
#include "effects/dialogueenhance/model_file.h"

namespace soundstage::dialogue {
namespace {

using S = DialogueEnhanceSettings;

/// A step in the volume of more than 1 dB spoils the measure of the frames that it lies in.
constexpr double kVolumeStep = 1.25;
constexpr int kFramesOfAStep = 3;

/// The plan has the LFEs last.
std::size_t played_channels(const Format& format) {
  const bool dropped = channels_in(format.output, Zone::kLfe).empty();
  const bool has_fronts =
      format.input.has_places() && !channels_in(format.input, Zone::kFront).empty();
  return dropped && has_fronts ? full_range_count(format.input) : format.input.size();
}

}  // namespace

Enhancer::Enhancer(const S& settings, const Format& format, const RouteClock& clock)
    : plan_(format.input),
      extractor_(load_model(settings.model), plan_, format.rate),
      metered_(played_channels(format) - plan_.searched()),
      meter_(metered_.size(), format.rate),
      presence_(extractor_.hop_seconds()),
      leveller_(extractor_.hop_seconds()),
      speech_(clock.seconds()),
      background_(clock.seconds()),
      night_(clock.seconds()) {}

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
}

void Enhancer::forget() {
  extractor_.reset();
  presence_.reset();
  listening_ = at_night_ = false;
  unsure_frames_ = 0;
  levelling_ = {};
}

void Enhancer::process(SpectralFrame& frame) noexcept {
  const bool has_work = speech_.value() != background_.value() || night_.value() != 0;
  if (std::exchange(listening_, has_work) && !has_work) forget();
  if (listening_) {
    extractor_.hear(frame);
    follow_levels(frame);
  }

  // They hold in the middle of the frame, and so ahead of a sound that starts in its second half.
  const double cut = amplitude_from_db(-night_.value() * levelling_.cut_db);
  const double lift = amplitude_from_db(night_.value() * levelling_.lift_db);
  const auto on_background = static_cast<float>(cut * background_.value());
  if (listening_)
    extractor_.remix(frame, static_cast<float>(cut * lift * speech_.value()), on_background);
  for (std::size_t i = listening_ ? plan_.searched() : 0; i < plan_.order.size(); ++i)
    frame.scale(plan_.order[i], on_background);
}

void Enhancer::follow_levels(const SpectralFrame& frame) {
  if (unsure_frames_ > 0) {
    --unsure_frames_;
    return;
  }
  StemPowers powers{to_anchor_ * extractor_.powers().speech,
                    to_anchor_ * extractor_.powers().background};
  presence_.hear(powers);
  const bool was_night = std::exchange(at_night_, night_.value() != 0);
  if (!at_night_) return;
  if (!was_night) {
    meter_.reset();
    leveller_.reset();
  }
  const Input hop = frame.newest_hop();
  for (std::size_t i = 0; i < metered_.size(); ++i)
    metered_[i] = hop[plan_.order[plan_.searched() + i]];
  powers.background +=
      to_anchor_ * meter_.measure({metered_.data(), metered_.size(), hop.frames()});
  levelling_ = leveller_.step(powers, presence_, speech_.value(), background_.value());
}

}  // namespace soundstage::dialogue
