#pragma once

#include <soundstage/audio_buffer.h>

#include "effects/upmix/separate/pair_control.h"
#include "route/stage.h"

namespace soundstage {

/// Takes a pair apart into stems whose powers add up to its own, sample by sample.
class BroadbandSeparator : public Stage {
 public:
  std::size_t writes() const final { return count_; }
  std::size_t signals_after(std::size_t /*before*/) const final { return patch_.size(); }

  Ticks tick() noexcept final {
    if (control_.has_woken()) restart();
    return follow();
  }

  Input process(Input in, Output out) noexcept final {
    patch_.take(in);
    if (control_.is_idle()) {
      for (std::size_t s = stem::kCentre; s < count_; ++s) patch_.put(stems_[s], silence_[0]);
    } else {
      separate(PairView(in, stems_.pair), out);
      for (std::size_t s = 0; s < count_; ++s) patch_.put(stems_[s], out[s]);
    }
    return patch_.view();
  }

 protected:
  /// It writes `count` stems: the usual ones, and any of its own after them.
  BroadbandSeparator(const PairControl& control, StemSignals stems, std::size_t count)
      : control_(control), stems_(stems), count_(count), patch_(stems[count]) {}

  const PairControl& control() const { return control_; }
  const RouteClock& clock() const { return control_.clock(); }

 private:
  /// Sets the gains for the next period.
  virtual Ticks follow() noexcept = 0;
  virtual void separate(Input pair, Output stems) noexcept = 0;

  const PairControl& control_;
  StemSignals stems_;
  std::size_t count_;
  Patch patch_;
  AudioBuffer silence_{1, kBlockFrames};
};

}  // namespace soundstage
