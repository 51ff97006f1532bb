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
#include "route/transform.h"

namespace soundstage::dialogue {

/// What is remembered of one group from frame to frame.
struct GroupState {
  PitchTracker pitch;
  CueFinder finder;
  Network network;
  PairPowers mid_and_side;
  bool mono = false;  ///< Off the middle, so that its side is speech as much as its middle is.

  const SpeechGains& hear(const Frame& frame) {
    finder.hear(frame);
    network.step(finder.cues());
    return network.gains();
  }
};

/// Finds the speech in groups of channels, band by band.
class SpeechExtractor {
 public:
  SpeechExtractor(const std::shared_ptr<const Model>& model, const SpeechPlan& plan, int rate);

  std::size_t window() const { return window_; }
  double hop_seconds() const { return hop_seconds_; }

  /// Leaves each pair as its middle and side, so remix() must follow.
  void hear(SpectralFrame& frame);
  void remix(SpectralFrame& frame, float on_speech, float on_background);
  void reset();

  /// Of the last frame.
  const StemPowers& powers() const { return stem_powers_; }
  const GroupState& state(std::size_t group) const { return states_[group]; }

 private:
  void hear_pair(Spectrum mid, Spectrum side, GroupState& state);
  void hear_pooled(SpectralFrame& spectra, const Group& group, GroupState& state);
  PairPowers weighted_sums(const Frame& frame) const;
  void measure(Spectrum a, Spectrum b, PerBand& powers);
  void apply(const PerBand& gains, Spectrum spectrum);
  void add_stem_powers(const PerBand& powers, const PerBand& gains, double channels);

  SpeechPlan plan_;
  std::size_t window_;
  std::size_t bins_;
  double hop_seconds_;
  Bands bands_;
  PerBand weights_{};
  std::vector<GroupState> states_;
  AudioBuffer per_bin_;
  StemPowers stem_powers_;
};

}  // namespace soundstage::dialogue
