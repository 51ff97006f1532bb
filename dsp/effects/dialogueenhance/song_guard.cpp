#include "effects/dialogueenhance/song_guard.h"

#include <algorithm>

#include "design/units.h"

namespace soundstage::dialogue {
namespace {

/// While a singer sings, the voice has about 0.7 of the power. Talk 6 dB over music has 0.9.
constexpr double kSungShare = 0.78;
constexpr double kSpokenShare = 0.9;
constexpr double kShareSeconds = 1;

/// How fast the voice's level moves: by about 65 dB a second in a song, and 90 in talk over music.
constexpr double kSungDbPerSecond = 73;
constexpr double kSpokenDbPerSecond = 87;
constexpr double kMovementSeconds = 3;

}  // namespace

void SongGuard::hear(const StemPowers& powers, double presence, double talk_power) {
  const auto share_in = [this](double seconds) { return approach(hop_seconds_, seconds); };
  const double pace = pace_.hear(powers.speech);
  share_.add(powers.speech / (powers.speech + powers.background + kNoPower),
             presence * ramp(powers.speech, 0, pace_.word_power() + kNoPower),
             share_in(kShareSeconds));
  db_per_second_.add(pace, ramp(pace_.word_power(), 0, talk_power), share_in(kMovementSeconds));
}

double SongGuard::talk() const {
  return std::max(ramp(share_.value, kSungShare, kSpokenShare),
                  ramp(db_per_second_.value, kSungDbPerSecond, kSpokenDbPerSecond));
}

}  // namespace soundstage::dialogue
