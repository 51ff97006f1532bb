#pragma once

#include <soundstage/downmix.h>

#include <optional>

#include "core/smoother.h"
#include "design/fold.h"
#include "design/units.h"
#include "effects/downmix/surround_encoder.h"
#include "route/stage.h"

namespace soundstage {

/// The gains from the channels to the buses, as the levels glide.
class FoldGains final : public Control {
 public:
  FoldGains(const Format& format, SurroundEncoding encoding, const RouteClock& clock)
      : fold_(format.input, format.output),
        centre_(clock.seconds()),
        surround_(clock.seconds()),
        height_(clock.seconds()),
        lfe_(clock.seconds()) {
    if (encoding != SurroundEncoding::kNone) encoding_.emplace(encoding, format);
    gains_ = Matrix(format.output.size() + (encoding_ ? 2 : 0), format.input.size());
    find({1, 1, 1, 1});
  }

  /// Until the first restart, they are not 0 wherever a channel can come to a bus.
  const Matrix& now() const { return gains_; }
  /// On this tick.
  bool moved() const { return moved_; }

  void aim(const DownmixSettings& settings) noexcept {
    using S = DownmixSettings;
    centre_.aim(gain_of_level(settings.center_level_db, S::kOffDb));
    surround_.aim(gain_of_level(settings.surround_level_db, S::kOffDb));
    height_.aim(gain_of_level(settings.height_level_db, S::kOffDb));
    lfe_.aim(gain_of_level(settings.lfe_level_db, S::kOffDb));
  }

  void restart() noexcept override {
    settle_all(centre_, surround_, height_, lfe_);
    find(levels());
  }

  Ticks tick() noexcept override {
    moved_ = step_all(centre_, surround_, height_, lfe_);
    if (moved_) find(levels());
    return ticks_while(moved_);
  }

 private:
  FoldLevels levels() const {
    return {centre_.value(), surround_.value(), height_.value(), lfe_.value()};
  }

  void find(const FoldLevels& levels) {
    fold_.write_gains(levels, gains_);
    if (encoding_) encoding_->encode(fold_, levels, gains_);
  }

  Fold fold_;
  std::optional<EncodingMatrix> encoding_;
  Smoother centre_;
  Smoother surround_;
  Smoother height_;
  Smoother lfe_;
  Matrix gains_;
  bool moved_ = false;
};

}  // namespace soundstage
