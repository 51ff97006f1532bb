#pragma once

#include <soundstage/layout.h>

#include "effects/virtualsurround/head_filters.h"
#include "filters/convolver.h"

namespace soundstage {

/// From the signals that two ears should get to the feeds of two loudspeakers.
struct CrosstalkCanceller {
  /// A virtual loudspeaker that stands where a real one does comes out of that one alone, as it
  /// went in, but for the bass.
  static CrosstalkCanceller design(EarResponses head, const Layout& pair, int rate);

  PartitionedResponses responses;
  std::size_t lead;  ///< The frame of the responses that is time zero.
  FeedGains gains;   ///< The same in the bins of the head.
};

}  // namespace soundstage
