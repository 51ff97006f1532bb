#pragma once

#include <soundstage/audio_buffer.h>

#include <functional>
#include <memory>
#include <vector>

#include "analysis/pair_meter.h"
#include "route/transform.h"
#include "speech/bands.h"
#include "speech/groups.h"
#include "speech/network.h"
#include "speech/pitch_tracker.h"
#include "speech/stem_powers.h"

namespace soundstage::dialogue {

/// What is remembered of one group from frame to frame.
struct GroupState {
  PitchTracker pitch;
  CueFinder finder;
  Network network;
  PairPowers mid_and_side;
  bool mono = false;  ///< Off the middle, so that its side is speech as much as its middle is.
  bool listening = false;
  StemPowers powers{};
  /// How much of each band is speech: in the middle of a pair or in all of a pool, and in the side.
  SpeechGains speech{};

  const SpeechGains& hear(const Frame& frame) {
    finder.hear(frame);
    network.step(finder.cues());
    return network.gains();
  }
};

/// Finds the speech in groups of signals, band by band, for the stages that follow it. It changes
/// nothing, and hears a group only while one of them needs that.
class SpeechFinder final : public SpectralStage {
 public:
  SpeechFinder(const std::shared_ptr<const Model>& model, std::vector<Group> groups, int rate);

  /// For the plan. `needs(group)` is asked in each frame.
  void add_user(std::function<bool(std::size_t)> needs) { users_.push_back(std::move(needs)); }

  const std::vector<Group>& groups() const { return groups_; }
  const Bands& bands() const { return bands_; }
  double hop_seconds() const { return hop_seconds_; }

  /// Of the last frame.
  const GroupState& state(std::size_t group) const { return states_[group]; }
  StemPowers powers() const;

  std::size_t window() const override { return window_; }
  void restart() noexcept override;
  void process(SpectralFrame& frame) noexcept override;

 private:
  double power_above_bands(SpectralFrame& spectra, const Group& group) const;
  void hear_pair(SpectralFrame& spectra, const Group& group, GroupState& state);
  void hear_pooled(SpectralFrame& spectra, const Group& group, GroupState& state);
  PairPowers weighted_sums(const Frame& frame) const;
  void measure(Spectrum a, Spectrum b, PerBand& powers);
  void add_stem_powers(const PerBand& powers, const PerBand& gains, double channels,
                       StemPowers& sum) const;

  std::vector<Group> groups_;
  std::size_t window_;
  double hop_seconds_;
  Bands bands_;
  std::size_t audible_bins_;
  PerBand weights_{};
  std::vector<GroupState> states_;
  std::vector<std::function<bool(std::size_t)>> users_;
  Spectra mixed_;  // the middle and the side, or the sum of a pool
  AudioBuffer per_bin_;
};

}  // namespace soundstage::dialogue
