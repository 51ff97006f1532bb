#include "effects/dialogueenhance/singer_watch.h"

#include <soundstage/settings.h>

#include <algorithm>

#include "design/units.h"

namespace soundstage::dialogue {
namespace {

constexpr double kNoteSeconds = 4;
/// A first syllable or two say little, so they are averaged with this long of a voice that holds
/// nothing.
constexpr double kDoubtSeconds = 0.06;
/// At this pace, in dB a second, a voice is sung from Sustain::kSung up, and surely so much higher.
constexpr double kSungPace = 80;
constexpr double kSurelyMore = 0.06;
/// The Sustain of the background: a hall's echo has less than a band.
constexpr Range kBandSustain{0.3, 0.45};
/// A voice that takes more of the power than this stands too clear for a singer.
constexpr Range kTalkShare{0.75, 0.85};
constexpr double kShareSeconds = 1.5;
constexpr double kGlideSeconds = 0.1;

}  // namespace

SingerWatch::SingerWatch(const SpeechFinder& finder, int rate)
    : finder_(finder), notes_(finder, rate) {}

void SingerWatch::hear(SpectralFrame& frame, const Presence& presence) {
  const double hop = finder_.hop_seconds();
  const StemPowers powers = finder_.powers();
  Sustain now = notes_.hear(frame, powers.speech, presence.now());
  const double voiced = ramp(presence.held(), 0, 0.3);
  now.pace = {voiced * now.pace.sum, voiced};
  auto& [recent, speech_share, sung] = state_;
  recent.add(now, 1 - approach(hop, kNoteSeconds));
  speech_share.add({powers.speech, powers.speech + powers.background},
                   1 - approach(hop, kShareSeconds));

  const double held =
      recent.voice.sum / (recent.voice.weight + NoteMeter::kLags * kDoubtSeconds / hop);
  const double least = Sustain::kSung + std::max(recent.allowance_for_pace(kSungPace), -0.1);
  const double sure = ramp(held - least, 0, kSurelyMore) *
                      ramp(recent.background.value(), kBandSustain.min, kBandSustain.max) *
                      ramp(speech_share.value(), kTalkShare.max, kTalkShare.min);
  sung += approach(hop, kGlideSeconds) * (sure - sung);
}

void SingerWatch::reset() {
  notes_.reset();
  state_ = {};
}

}  // namespace soundstage::dialogue
