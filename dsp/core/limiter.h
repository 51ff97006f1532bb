#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/gain_computer.h"
#include "core/history.h"
#include "core/slow_gain.h"
#include "core/true_peak_meter.h"

namespace soundstage {

/// A look-ahead peak limiter with one gain for all channels. Audio within the ceiling passes bit
/// for bit, at the cost of a scan and a delay.
///
/// Peaks between samples have a side chain of their own, whose attack is shorter because their
/// meter uses up some of the look-ahead. The lower of the two gains counts, and a slow stage holds
/// it where peaks recur.
class Limiter {
 public:
  Limiter(std::size_t channels, int rate);

  std::size_t latency() const { return latency_; }

  /// How many it has turned down by more than 0.1 dB.
  std::uint64_t limited_frames() const { return limited_frames_; }

  /// When disabled it releases as usual and then only delays.
  void set_enabled(bool enabled);
  /// An amplitude of at most 1. The attack smooths a step in it, and in the next setting.
  void set_ceiling(float ceiling);
  /// From 0, which ignores the peaks between samples, to 1, which holds them too.
  void set_true_peak(double depth) { true_peak_depth_ = depth; }
  /// For a change of settings, after which the peaks so far say nothing about those to come.
  void let_go() { slow_.let_go(); }

  /// Takes at most kBlockFrames, in place.
  void process(Output audio);
  void reset();

 private:
  /// Returns a copy of the block that has the audio before it in front of it.
  Input remember(Input audio);
  bool minds_true_peaks() const { return enabled_ && true_peak_depth_ > 0; }
  void lower_for_true_peaks(Input remembered, float* gains);

  std::size_t latency_;
  bool enabled_ = true;
  float ceiling_ = 1;
  double true_peak_depth_ = 0;
  std::uint64_t limited_frames_ = 0;

  TruePeakMeter meter_;
  GainComputer for_samples_;
  GainComputer for_true_peaks_;
  SlowGain slow_;
  double true_peak_margin_;
  std::vector<History> lines_;
  std::vector<const float*> newest_;
  AudioBuffer scratch_;

  /// Frames until all that leaves was watched on its way in.
  std::size_t unwatched_ = 0;
  /// Frames until all that leaves came in under the present ceiling.
  std::size_t outdated_ = 0;
};

}  // namespace soundstage
