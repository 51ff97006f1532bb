#include "effects/dialogueenhance/enhancer.h"

#include <utility>

#include "design/routing.h"
#include "design/units.h"

namespace soundstage::dialogue {
namespace {

using S = DialogueEnhanceSettings;

constexpr int kFramesOfAStep = 3;

/// Speech is not looked for in them. Unlike ITU-R BS.1770, night mode counts those that are played,
/// which the neighbours hear.
std::vector<std::size_t> played_lfes(const Format& format) {
  if (!format.input.has_places() || channels_in(format.output, Zone::kLfe).empty()) return {};
  return channels_in(format.input, Zone::kLfe);
}

}  // namespace

Enhancer::Enhancer(SpeechFinder& finder, const Format& format, const RouteClock& clock)
    : finder_(finder),
      lfes_(played_lfes(format), finder.window() / 2, format.rate),
      target_(kFramesOfAStep),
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
  target_.aim(settings);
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
  target_.forget_step();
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
  if (target_.spoils_hop()) return;
  const double to_anchor = power_of_db(Leveller::kAnchorLufs - target_.lufs());
  StemPowers powers{to_anchor * finder_.powers().speech, to_anchor * finder_.powers().background};
  presence_.hear(powers);
  const bool was_night = std::exchange(at_night_, night_.value() != 0);
  if (!at_night_) return;
  if (!was_night) {
    lfes_.reset();
    last_lfe_power_ = 0;
    leveller_.reset();
  }
  lfes_.add(frame.newest_hop());
  const double lfe_power = lfes_.take();
  powers.background += to_anchor * (lfe_power + std::exchange(last_lfe_power_, lfe_power)) / 2;
  levelling_ = leveller_.step(powers, presence_, speech_.value(), background_.value());
}

}  // namespace soundstage::dialogue
