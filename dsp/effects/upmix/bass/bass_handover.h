#pragma once

#include <soundstage/upmix.h>

#include "core/glide.h"
#include "core/smoother.h"
#include "effects/upmix/prepare/carriage.h"
#include "filters/crossover.h"
#include "route/stage.h"

namespace soundstage {

/// The bass angle for mono and surround, which meet no decoder that it could turn. Toward 90
/// degrees the front hands its bass to the outer pair, and toward 0 to the middle, as it would for
/// loudspeakers with that cutoff. At the default angle the signals pass untouched.
class BassHandover final : public Stage {
 public:
  /// The output has three or more in front. `stereo` is how much the decoder plays instead.
  BassHandover(const Layout& output, const Fader& stereo, const RouteClock& clock);

  std::size_t writes() const override { return gains_.rows(); }
  void aim(const UpmixSettings& settings) noexcept;
  void restart() noexcept override;
  Ticks tick() noexcept override;
  Input process(Input in, Output out) noexcept override;

 private:
  void steer(std::size_t frames);

  const Fader& stereo_;
  std::size_t period_;
  Matrix outward_;
  Matrix inward_;
  Matrix gains_;
  Crossover crossover_;
  Smoother angle_;
  Smoother log_hertz_;
  Smoother in_use_;
  Glide mix_;
  bool running_ = false;
};

}  // namespace soundstage
