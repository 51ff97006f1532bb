#pragma once

#include <soundstage/upmix.h>

#include <algorithm>
#include <cmath>

#include "core/smoother.h"
#include "effects/upmix/prepare/carriage.h"
#include "speech/presence.h"
#include "speech/speech_finder.h"

namespace soundstage {

/// Keeps the centre loudspeaker for talk: finds the factor on `center`, which is 1 for speech and
/// `music_center` for all else.
class TalkCentre final : public Control {
 public:
  /// The pair is that group of the finder's.
  TalkCentre(dialogue::SpeechFinder& finder, std::size_t group, const Fader& stereo,
             const RouteClock& clock)
      : heard_(finder.state(group)),
        clock_(clock),
        music_(clock.seconds()),
        presence_(clock.slow_seconds()) {
    finder.add_user([group, &stereo](std::size_t asked) { return asked == group && stereo.awake; });
  }

  /// Band by band, so that music keeps its width between and beside the partials of a voice.
  dialogue::PerBand factors() const {
    dialogue::PerBand factors = heard_.speech.mid;
    const auto music = static_cast<float>(music_.value());
    for (float& each : factors) {
      const float doubt = (kSpeechEnough - each) * (1 / (kSpeechEnough - kHardlySpeech));
      each = 1 - (1 - music) * std::min(std::max(doubt, 0.0F), 1.0F);
    }
    return factors;
  }

  /// For the whole signal. It holds across the gaps between words, and needs follow().
  double factor() const {
    return std::lerp(music_.value(), 1, ramp(presence_.held(), 0, kPresentEnough));
  }
  /// On every tick.
  void follow() {
    if (clock_.phase() == 0) presence_.hear(heard_.powers);
  }

  void aim(const UpmixSettings& settings) noexcept { music_.aim(settings.music_center); }
  void restart() noexcept override {
    music_.settle();
    presence_.reset();
  }
  Ticks tick() noexcept override { return ticks_while(music_.step()); }

 private:
  /// A band goes to the centre whole when half of it is speech, for a voice must not wander.
  static constexpr float kHardlySpeech = 0.1F;
  static constexpr float kSpeechEnough = 0.5F;
  static constexpr double kPresentEnough = 0.4;

  const dialogue::GroupState& heard_;
  const RouteClock& clock_;
  Smoother music_;
  dialogue::Presence presence_;
};

}  // namespace soundstage
