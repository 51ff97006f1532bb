#pragma once

#include <optional>

#include "analysis/pair_meter.h"
#include "filters/block_section.h"

namespace soundstage {

/// A PairMeter behind a high-pass, for detectors that the bass would mislead.
class SidechainMeter {
 public:
  /// With a `lowest_hertz` of 0 it hears everything.
  SidechainMeter(double lowest_hertz, int rate, std::size_t period) : meter_(period) {
    if (lowest_hertz == 0) return;
    highpass_.emplace(Section::highpass(Section::warp(lowest_hertz, rate), Section::kButterworth));
  }

  /// Takes at most kBlockFrames. Returns what it heard, which is valid until the next call.
  Input add(Input pair) {
    if (highpass_) pair = highpass_->process(pair);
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
  std::optional<BlockSection> highpass_;
  PairMeter meter_;
};

}  // namespace soundstage
