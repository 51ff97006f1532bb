#pragma once

#include <soundstage/audio_buffer.h>

#include <optional>

#include "analysis/pair_meter.h"
#include "core/control_clock.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// A PairMeter behind a high-pass, for detectors that the bass would mislead.
class SidechainMeter {
 public:
  /// With a `lowest_hertz` of 0 it hears everything.
  SidechainMeter(double lowest_hertz, int rate, std::size_t period) : meter_(period) {
    if (lowest_hertz == 0) return;
    const Section filter =
        Section::highpass(Section::warp(lowest_hertz, rate), Section::kButterworth);
    highpass_.emplace(2, 1);
    for (const std::size_t side : {0, 1}) highpass_->set(side, {filter});
  }

  /// Takes at most kBlockFrames. Returns what it heard, which is valid until the next call.
  Input add(Input pair) {
    if (highpass_) {
      highpass_->process(pair, filtered_.view(pair.frames()));
      pair = filtered_.view(pair.frames());
    }
    meter_.add(pair);
    return pair;
  }

  /// As PairMeter::take().
  PairPowers take() { return meter_.take(); }

  /// Ends the period without measuring it.
  void skip() { meter_.reset(); }

  void reset() {
    if (highpass_) highpass_->reset();
    meter_.reset();
  }

 private:
  std::optional<FilterBank> highpass_;
  AudioBuffer filtered_{2, kBlockFrames};
  PairMeter meter_;
};

}  // namespace soundstage
