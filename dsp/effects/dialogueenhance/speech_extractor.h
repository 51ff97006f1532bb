#pragma once

#include <soundstage/audio_buffer.h>

#include <memory>
#include <vector>

#include "analysis/pair_meter.h"
#include "effects/dialogueenhance/bands.h"
#include "effects/dialogueenhance/network.h"
#include "effects/dialogueenhance/pitch_tracker.h"
#include "effects/dialogueenhance/speech_plan.h"
#include "effects/dialogueenhance/stem_powers.h"
#include "filters/stft.h"

namespace soundstage::dialogue {

/// What is remembered of one group from frame to frame.
struct Listener {
  PitchTracker pitch;
  CueFinder finder;
  Network network;
  PairPowers mid_and_side;

  const SpeechGains& hear(const Frame& frame) {
    finder.hear(frame);
    network.step(finder.cues());
    return network.gains();
  }
};

/// Takes the speech out of groups of channels, band by band.
class SpeechExtractor {
 public:
  SpeechExtractor(const std::shared_ptr<const Model>& model, const SpeechPlan& plan, int rate);

  std::size_t latency() const { return stft_.size(); }
  std::size_t hop() const { return stft_.hop(); }

  /// Both have the plan's searched channels, in its order.
  void process(Input in, Output speech);
  void reset();

  /// Of the last whole frame, whose first half is the next hop to come out.
  const StemPowers& powers() const { return stem_powers_; }
  const Listener& listener(std::size_t group) const { return listeners_[group]; }

 private:
  void extract_pair(const Group& group, Listener& listener);
  void extract_pooled(const Group& group, Listener& listener);
  PairPowers weighted_sums(const Frame& frame) const;
  void measure(Spectrum a, Spectrum b, PerBand& powers);
  void keep_speech(const PerBand& gains, Spectrum spectrum);
  void add_stem_powers(const PerBand& powers, const PerBand& gains, double channels);

  std::vector<Group> groups_;
  Stft stft_;
  Bands bands_;
  PerBand weights_{};
  double pair_approach_ = 0;
  std::vector<Listener> listeners_;
  Spectra spectra_;
  AudioBuffer per_bin_;
  StemPowers stem_powers_;
};

}  // namespace soundstage::dialogue
