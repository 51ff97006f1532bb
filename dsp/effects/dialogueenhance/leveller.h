#pragma once

#include <cmath>

#include "effects/dialogueenhance/song_guard.h"
#include "speech/levels.h"
#include "speech/presence.h"
#include "speech/stem_powers.h"

namespace soundstage::dialogue {

/// What night mode does at full strength. Neither is negative.
struct Levelling {
  double lift_db = 0;  ///< Of speech alone, so that hiss and pauses stay down.
  double cut_db = 0;   ///< Of everything.
};

/// Finds the gains of night mode, a frame at a time. It follows the loudness of talk and that of
/// the scene apart, so that the gaps between words move neither gain.
class Leveller {
 public:
  /// Talk is drawn toward this, and scenes down toward it.
  static constexpr double kAnchorLufs = -27;

  explicit Leveller(double hop_seconds) : hop_seconds_(hop_seconds), songs_(hop_seconds) {}

  /// The gains are those of the other settings: a sound that they turn down causes less of a cut.
  Levelling step(const StemPowers& powers, const Presence& presence, double speech_gain,
                 double background_gain);
  void reset() { *this = Leveller(hop_seconds_); }

 private:
  void follow_jumps(const StemPowers& powers);
  void follow_talk(const StemPowers& powers, double presence);
  void follow_scene(const StemPowers& kept, double presence);
  double share_in(double seconds) const { return approach(hop_seconds_, seconds); }

  static constexpr double kFloorLufs = -50;

  double hop_seconds_;
  SongGuard songs_;
  GatedMean word_power_;
  GatedMean talk_lufs_{kAnchorLufs};
  double seconds_since_talk_ = HUGE_VAL;
  double lead_ = 0;  // positive while speech outweighs the rest
  double seconds_quieter_ = 0;
  double startled_ = 0;   // from 0 to 1
  double broken_in_ = 0;  // likewise, for the background alone
  double jolt_lufs_ = kFloorLufs;
  double lift_db_ = 0;
  double background_power_ = 0;
  double scene_lufs_ = kFloorLufs;
  double seconds_since_loudest_ = 0;
};

}  // namespace soundstage::dialogue
