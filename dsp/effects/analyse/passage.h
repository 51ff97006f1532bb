#pragma once

#include <soundstage/analyse.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "speech/stem_powers.h"

namespace soundstage::analyse {

/// A mean, as the sum of weighted measures and that of the weights.
struct Mean {
  void add(double measure, double share) {
    sum += share * measure;
    weight += share;
  }
  /// `kept` is the share of its own evidence that still counts.
  void add(const Mean& more, double kept = 1) {
    sum = kept * sum + more.sum;
    weight = kept * weight + more.weight;
  }
  bool reaches(double value) const { return sum >= value * weight; }
  double value() const { return weight > 0 ? sum / weight : 0; }

  double sum = 0;
  double weight = 0;
};

/// How far a voice holds its notes, and how far the background does between its words.
struct Sustain {
  void add(const Sustain& more, double kept = 1) {
    voice.add(more.voice, kept);
    background.add(more.background, kept);
    pace.add(more.pace, kept);
  }

  Mean voice;
  Mean background;
  Mean pace;  ///< Of the voice's level, in dB a second.
};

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
  Sustain sustain{};
  std::vector<double> places{};  ///< The speech in each channel.
};

}  // namespace soundstage::analyse
