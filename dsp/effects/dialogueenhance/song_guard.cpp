#include "effects/dialogueenhance/song_guard.h"

#include <algorithm>
#include <cmath>
#include <utility>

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
constexpr double kFastestDbPerSecond = 280;
constexpr double kMovementSeconds = 3;
constexpr double kSyllableSeconds = 0.02;
constexpr double kWordSeconds = 0.3;
/// What goes on further than this under a word is the network's noise.
constexpr double kWordFloor = 0.03;  // 15 dB

}  // namespace

void SongGuard::hear(const StemPowers& powers, double presence, double talk_power) {
  const auto share_in = [this](double seconds) { return approach(hop_seconds_, seconds); };
  syllable_power_ += share_in(kSyllableSeconds) * (powers.speech - syllable_power_);
  word_power_ += share_in(kWordSeconds) * (powers.speech - word_power_);

  share_.add(powers.speech / (powers.speech + powers.background + kNoPower),
             presence * ramp(powers.speech, 0, word_power_ + kNoPower), share_in(kShareSeconds));

  const double now_db = db_of_power(syllable_power_ + kWordFloor * word_power_);
  const double speed = std::abs(now_db - std::exchange(contour_db_, now_db)) / hop_seconds_;
  db_per_second_.add(std::min(speed, kFastestDbPerSecond), ramp(word_power_, 0, talk_power),
                     share_in(kMovementSeconds));
}

double SongGuard::talk() const {
  return std::max(ramp(share_.value, kSungShare, kSpokenShare),
                  ramp(db_per_second_.value, kSungDbPerSecond, kSpokenDbPerSecond));
}

}  // namespace soundstage::dialogue
