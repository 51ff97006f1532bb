#pragma once

#include <soundstage/upmix.h>

#include <vector>

#include "design/matrix.h"
#include "effects/upmix/separate/pair_control.h"

namespace soundstage {

/// A pair that has been taken apart, and where its parts are among the signals.
struct SeparatedPair {
  const PairControl* control;
  StemSignals stems;
  std::size_t first_branch = 0;  ///< Of the diffused ambience.
};

/// One signal of such a pair, on its way to the loudspeakers.
struct StemSend {
  enum class Share { kWhole, kAround, kAbove };

  const PairControl* control;
  std::size_t signal;
  Share share;
  Matrix gains;  ///< One column.

  /// What the settings make of those gains, with the front pair that far a programme.
  double level(double stereo_mix) const;
};

/// The gains from the channels to the loudspeakers, as they are played without any upmix.
Matrix plain_routing(const UpmixSettings& design, const Format& format);

/// Left and right of a surround mix need none, for they keep their plain routing.
std::vector<StemSend> sends_of(const SeparatedPair& pair, const UpmixSettings& design,
                               const Format& format);

}  // namespace soundstage
