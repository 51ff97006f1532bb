#pragma once

#include "speech/levels.h"
#include "speech/pace_meter.h"
#include "speech/stem_powers.h"

namespace soundstage::dialogue {

/// Tells talk from a song, which the network partly takes for speech. A singer is mixed about as
/// loud as the band and holds notes. Talk stands clear of its background, or moves in syllables.
class SongGuard {
 public:
  explicit SongGuard(double hop_seconds) : hop_seconds_(hop_seconds), pace_(hop_seconds) {}

  /// Words that are well under `talk_power`, the usual power of the voice, count for little.
  void hear(const StemPowers& powers, double presence, double talk_power);

  /// From 0 for a song to 1 for talk.
  double talk() const;

 private:
  double hop_seconds_;
  GatedMean share_{1};  // of the power that is speech
  PaceMeter pace_;
  GatedMean db_per_second_;
};

}  // namespace soundstage::dialogue
