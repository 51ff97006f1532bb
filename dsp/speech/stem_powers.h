#pragma once

namespace soundstage::dialogue {

/// K-weighted mean squares of one frame, summed over channels.
struct StemPowers {
  double speech = 0;
  double background = 0;
};

}  // namespace soundstage::dialogue
