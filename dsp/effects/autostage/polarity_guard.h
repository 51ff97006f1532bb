#pragma once

#include "analysis/mono_probe.h"
#include "core/glide.h"
#include "core/smoother.h"
#include "route/stage.h"

namespace soundstage {

/// Turns the second signal over while the first two are mono with one side inverted, which an upmix
/// would send behind and a fold-down would cancel. Anything else passes bit for bit.
class PolarityGuard final : public Stage {
 public:
  PolarityGuard(std::size_t signals, const RouteClock& clock)
      : clock_(clock), probe_(kPolicy, clock.rate()), polarity_(clock.seconds()), patch_(signals) {}

  std::size_t writes() const override { return 1; }

  void restart() noexcept override {
    probe_.reset();
    polarity_.aim(1);
    polarity_.settle();
    gain_.jump_to(1);
  }

  Ticks tick() noexcept override {
    if (clock_.phase() == 0) polarity_.aim(probe_.verdict().is_inverted() ? -1 : 1);
    const bool moving = polarity_.step();
    gain_.glide_to(polarity_.value(), clock_.period());
    return moving ? Ticks::kAll : Ticks::kSlow;
  }

  Input process(Input in, Output out) noexcept override {
    probe_.add(in.select(0, 2));
    if (gain_.rests_at(1)) return in;
    kernels::scale(in[1], gain_.advance(in.frames()), out[0], in.frames());
    return patch_.take(in).put(1, out[0]).view();
  }

 private:
  /// No mix is in antiphase for long, so a loose fit will do.
  static constexpr MonoPolicy kPolicy{
      .least_seconds = 0.4, .most_panned_seconds = 1.5, .stereo_share = 0.06, .bed_share = 0.2};

  const RouteClock& clock_;
  MonoProbe probe_;
  Smoother polarity_;
  Glide gain_;
  Patch patch_;
};

}  // namespace soundstage
