#pragma once

#include <soundstage/layout.h>

#include <algorithm>
#include <vector>

#include "core/history.h"
#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {

/// Delays and turns down the nearer loudspeakers, so that all sound as far away as the farthest.
class DistanceCompensator {
 public:
  DistanceCompensator(const Layout& layout, int rate) {
    double farthest = 0;
    for (const Loudspeaker& each : layout) farthest = std::max(farthest, each.distance_metres);
    for (std::size_t c = 0; c < layout.size(); ++c) {
      const double metres = layout[c].distance_metres;
      if (metres <= 0 || metres == farthest) continue;
      nearer_.push_back({c, static_cast<float>(metres / farthest),
                         History(frames_in((farthest - metres) / kSpeedOfSound, rate))});
    }
  }

  /// Takes at most kBlockFrames, in place.
  void process(Output audio) {
    for (Nearer& each : nearer_) {
      float* const samples = audio[each.channel];
      const float* const delayed = each.line.push(samples, audio.frames()) - each.line.depth();
      kernels::scale(delayed, {each.gain}, samples, audio.frames());
    }
  }

  void reset() {
    for (Nearer& each : nearer_) each.line.reset();
  }

 private:
  struct Nearer {
    std::size_t channel;
    float gain;
    History line;
  };

  std::vector<Nearer> nearer_;
};

}  // namespace soundstage
