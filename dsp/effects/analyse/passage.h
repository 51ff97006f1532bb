#pragma once

#include <soundstage/analyse.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "speech/stem_powers.h"
#include "speech/sustain.h"

namespace soundstage::analyse {

/// What has been heard in some frames, as sums over them.
struct Passage {
  void add(const Passage& more) {
    if (more.seconds == 0) return;
    time = {seconds > 0 ? time.start : more.time.start, more.time.end};
    seconds += more.seconds;
    stems = {stems.speech + more.stems.speech, stems.background + more.stems.background};
    sustain.add(more.sustain);
    places.resize(more.places.size());
    for (std::size_t c = 0; c < places.size(); ++c) places[c] += more.places[c];
  }

  /// Speech with nothing behind it reads as 60.
  double over_background_lu() const {
    return 10 * std::log10(stems.speech / std::max(stems.background, 1e-6 * stems.speech));
  }

  Stretch time{};
  double seconds = 0;  ///< Of the frames, which may lie apart.
  dialogue::StemPowers stems{};
  dialogue::Sustain sustain{};
  std::vector<double> places{};  ///< The speech in each channel.
};

}  // namespace soundstage::analyse
