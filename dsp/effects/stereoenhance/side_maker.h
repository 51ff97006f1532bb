#pragma once

#include <soundstage/audio_buffer.h>

#include <memory>

#include "core/control_clock.h"
#include "core/glide.h"
#include "core/smoother.h"
#include "filters/diffuser.h"
#include "filters/wet_splitter.h"

namespace soundstage {

/// Gives mono a difference signal to widen: a quiet, diffused copy of the sum, without its bass and
/// onsets. The sum itself is left alone, so the mono sum of the result is the input.
class SideMaker {
 public:
  SideMaker(int rate, const ControlClock& clock)
      : period_(clock.period()),
        level_(clock.seconds(), 0.02),
        splitter_(1, rate, clock),
        diffuser_(make_planned_diffuser(1, 1, 0, rate)) {}

  /// `share` runs from 0, where it rests and costs nothing, to 1.
  void aim(double share, double low_cut_hertz) {
    level_.aim(share * kFullLevel);
    splitter_.aim(kPi / 2, low_cut_hertz, true);
  }

  void restart() {
    level_.settle();
    glide_.jump_to(level_.value());
    forget();
  }

  void tick() {
    const bool was_resting = glide_.rests_at(0);
    level_.step();
    glide_.glide_to(level_.value(), period_);
    if (glide_.rests_at(0)) return;
    if (was_resting) forget();
    splitter_.tick();
  }

  void process(const float* sum, float* side, std::size_t frames) {
    if (glide_.rests_at(0)) return silence({&side, 1, frames});
    const auto part = [&](std::size_t c) { return scratch_.view(frames).select(c, 1); };
    kernels::scale(sum, glide_.advance(frames), scratch_[0], frames);
    splitter_.process(part(0), part(1), part(2));
    diffuser_->process(part(2), {&side, 1, frames});
  }

 private:
  static constexpr double kFullLevel = 0.22;  // -13 dB, which adds 0.2 dB to the power

  void forget() {
    splitter_.restart();
    diffuser_->reset();
  }

  std::size_t period_;
  Smoother level_;
  Glide glide_;
  WetSplitter splitter_;
  std::unique_ptr<Diffuser> diffuser_;
  AudioBuffer scratch_{3, kBlockFrames};
};

}  // namespace soundstage
