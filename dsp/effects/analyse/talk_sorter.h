#pragma once

#include "effects/analyse/talk_tally.h"

namespace soundstage::analyse {

/// Gathers frames into phrases, and hands those on that are talk. A voice that stands clear of its
/// background is. One that does not may be a singer's, which takes some phrases to tell.
class TalkSorter {
 public:
  explicit TalkSorter(TalkTally& tally) : tally_(tally) {}

  void add(const Passage& frame, bool voiced);
  /// No more will come.
  void finish();

  /// Of the talk, how much is likely to be song all the same, since so much of its kind was.
  double doubtful_seconds() const;

 private:
  void end_run();
  void end_phrase();
  void decide();

  TalkTally& tally_;
  double run_seconds_ = 0;  // for which the voice has gone on, through however many phrases
  double run_power_ = 0;    // the recent power of all sound in that time
  Passage phrase_;
  Passage gap_;  // since the last voiced frame
  std::vector<Passage> undecided_;
  Sustain recent_;  // of the phrases that were not clear
  double unclear_seconds_ = 0;
  double sung_seconds_ = 0;
};

}  // namespace soundstage::analyse
