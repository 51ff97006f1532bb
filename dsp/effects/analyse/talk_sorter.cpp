#include "effects/analyse/talk_sorter.h"

#include <algorithm>
#include <utility>

namespace soundstage::analyse {
namespace {

constexpr double kLongestGapSeconds = 0.8;
constexpr double kLongestPhraseSeconds = 4;
/// An instrument may pass for a voice faintly, or for a moment as it comes in. So a word by itself
/// has to stand well clear.
constexpr double kFaintestLu = -11;
constexpr double kSyllableSeconds = 0.15;
constexpr double kWordSeconds = 1;
constexpr double kLoneWordLu = 12;
/// A background with this many times the power of all that went before is another scene's.
constexpr double kBreakIn = 5;
/// No singer is mixed this far over the band.
constexpr double kClearLu = 7;
constexpr double kDecisionSeconds = 10;
/// Talk mostly has a Sustain of 0.1 to 0.25, and a singer one of 0.3 to 0.6.
constexpr double kSungSustain = 0.27;
/// Noise has about none, and music 0.2 to 0.5.
constexpr double kMusicSustain = 0.12;
/// Music shows through what is taken for the voice, which gains this share of its Sustain.
constexpr double kLeakedShare = 0.5;
/// An actor may draw out vowels as a singer does, but the level then moves faster. Each so many dB
/// a second above the usual pace outweigh a Sustain of 0.1.
constexpr double kUsualPace = 90;
constexpr double kPacePerTenth = 15;
/// The share of the evidence that is kept from one decision to the next.
constexpr double kRemembered = 0.5;

bool is_clear(const Passage& phrase) {
  return phrase.over_background_lu() >= kClearLu;
}

bool is_sung(const Sustain& sustain) {
  const double also_in_talk = kLeakedShare * sustain.background.value() +
                              0.1 * (sustain.pace.value() - kUsualPace) / kPacePerTenth;
  return sustain.voice.reaches(std::max(kSungSustain, also_in_talk)) &&
         sustain.background.reaches(kMusicSustain);
}

}  // namespace

void TalkSorter::add(const Passage& frame, bool voiced) {
  if (run_seconds_ > kWordSeconds && frame.stems.background > kBreakIn * run_power_) end_run();
  if (voiced) {
    run_seconds_ += gap_.seconds + frame.seconds;
    run_power_ += frame.seconds / std::min(run_seconds_, kWordSeconds) *
                  (frame.stems.speech + frame.stems.background - run_power_);
    phrase_.add(std::exchange(gap_, {}));
    phrase_.add(frame);
    if (phrase_.seconds > kLongestPhraseSeconds) end_phrase();
  } else if (run_seconds_ > 0) {
    gap_.add(frame);
    if (gap_.seconds > kLongestGapSeconds) end_run();
  }
  if (!undecided_.empty() && frame.time.end - undecided_[0].time.start > kDecisionSeconds) decide();
}

void TalkSorter::finish() {
  end_run();
  decide();
}

void TalkSorter::end_run() {
  end_phrase();
  gap_ = {};
  run_seconds_ = 0;
}

void TalkSorter::end_phrase() {
  Passage phrase = std::exchange(phrase_, {});
  if (phrase.seconds == 0 || run_seconds_ < kSyllableSeconds) return;
  if (phrase.over_background_lu() > (run_seconds_ < kWordSeconds ? kLoneWordLu : kFaintestLu))
    undecided_.push_back(std::move(phrase));
}

void TalkSorter::decide() {
  Passage unclear;
  for (const Passage& phrase : undecided_) {
    if (!is_clear(phrase)) unclear.add(phrase);
  }
  recent_.add(unclear.sustain, kRemembered);
  const bool sung = is_sung(recent_);
  (sung ? sung_seconds_ : unclear_seconds_) += unclear.seconds;
  for (const Passage& phrase : std::exchange(undecided_, {})) {
    if (!sung || is_clear(phrase)) tally_.add(phrase);
  }
}

double TalkSorter::doubtful_seconds() const {
  return unclear_seconds_ <= 2 * sung_seconds_ ? unclear_seconds_ : 0;
}

}  // namespace soundstage::analyse
