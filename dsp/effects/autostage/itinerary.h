#pragma once

#include <soundstage/autostage.h>

#include <string>
#include <vector>

namespace soundstage {

/// Which effects an input goes through on its way to an output, in order.
struct Itinerary {
  enum class Step {
    kPickSide,
    kPolarity,
    kRepair,
    kDialogue,
    kUpmix,
    kPlace,  ///< Each channel goes to its own loudspeaker, as it is.
    kDownmix,
    kCrossfeed,
    kVirtualSurround,
    kAmbidecode,
  };

  struct Leg {
    Step step;
    Layout input;
    Layout output;
  };

  /// The input is as read_channels() gives it. Throws DesignError.
  Itinerary(const AutostageSettings& settings, const Layout& input, const Layout& output);

  /// The input and the effects, for the user. `carried` is the mono or stereo that an upmix has
  /// found in a wider stream, if any.
  std::string text(const std::string& carried = "") const;

  std::string programme;
  /// Never empty. The last one's output is the first channels of the whole output.
  std::vector<Leg> legs;
  /// Those with a latency that other feeds would go through, and these do not.
  std::vector<Step> skipped;
};

}  // namespace soundstage
