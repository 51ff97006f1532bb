#pragma once

#include "design/units.h"
#include "speech/stem_powers.h"

namespace soundstage::dialogue {

/// How sure it is that somebody speaks, from 0 to 1, by the share of the loudness that is speech.
class Presence {
 public:
  explicit Presence(double hop_seconds)
      : rise_(approach(hop_seconds, 0.06)), fall_(approach(hop_seconds, 0.5)) {}

  void hear(const StemPowers& powers) {
    constexpr double kFaintest = 1e-7;  // the gate of ITU-R BS.1770, -70 LUFS
    now_ = ramp(powers.speech / (powers.speech + powers.background + kFaintest), 0.2, 0.7);
    held_ += (now_ > held_ ? rise_ : fall_) * (now_ - held_);
  }

  void reset() { now_ = held_ = 0; }

  /// In the last frame.
  double now() const { return now_; }
  /// Across the gaps between words.
  double held() const { return held_; }

 private:
  double rise_;
  double fall_;
  double now_ = 0;
  double held_ = 0;
};

}  // namespace soundstage::dialogue
