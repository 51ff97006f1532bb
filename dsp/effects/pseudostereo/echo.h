#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <vector>

#include "core/control_clock.h"
#include "core/glide.h"
#include "core/history.h"
#include "core/smoother.h"
#include "effects/pseudostereo/spread_network.h"
#include "filters/variable_delay.h"

namespace soundstage {

/// A recirculating delay with a spreading network in its loop. The network is a rotation at each
/// frequency, so every repeat is turned once more. With no gain it rests and costs nothing.
class Echo {
 public:
  /// The arguments are those of the network whose pairs it takes.
  Echo(const PseudostereoSettings& settings, const Format& format, const ControlClock& clock);

  void aim(const PseudostereoSettings& settings);
  void restart(const Spread& spread);
  /// Returns whether it needs to be called again.
  bool tick(const Spread& spread, bool spread_moved);
  /// Adds the repeats. Takes at most kBlockFrames.
  void process(Output pairs);

 private:
  void forget(const Spread& spread);
  void circulate(Output pairs);

  int rate_;
  std::size_t period_;
  /// The part of the delay that is fixed, so that so many frames can be read before they are fed.
  std::size_t stride_;
  /// The gain is shared between the line's two ends, so that it starts and stops without a step.
  Smoother root_gain_;
  Glide glide_;
  SpreadNetwork network_;
  std::vector<VariableDelay> lines_;
  std::vector<History> returning_;
  AudioBuffer entering_;
};

}  // namespace soundstage
