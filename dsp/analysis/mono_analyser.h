#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <cmath>
#include <cstddef>

#include "analysis/lag_tracker.h"
#include "analysis/pair_meter.h"
#include "analysis/programme_level.h"
#include "core/history.h"
#include "filters/real_fft.h"

namespace soundstage {

/// The one signal that best explains a pair of channels, and how much it leaves unexplained.
struct MonoFit {
  /// False in pauses, through which all the rest is held.
  bool sounding = false;
  /// It sounds, but may be the hiss between items.
  bool faint = false;
  /// The pair has just stopped fitting, and the fit has begun afresh.
  bool broken = false;
  /// The programme's recent power, in both channels together.
  double power = 0;

  /// The power that does not fit and that comes and goes, over the programme's: 0 for mono.
  double stereo_share = 1;
  /// The same for what is steady, like hiss. Bass and treble count for less.
  double noise_share = 0;

  /// By how much the right channel is late. It means nothing if a side is dead.
  double lag_seconds = 0;
  /// 0 for the left channel alone, 45 for both alike, -45 for antiphase, 90 or -90 for the right.
  double axis_degrees = 45;
  /// One side has nothing of the signal, or too little to tell from its noise.
  bool dead_side = false;

  bool inverted() const { return !dead_side && axis_degrees < 0; }
  /// A smaller lag costs less than 0.3 dB at 20 kHz.
  bool is_skewed() const { return !dead_side && std::abs(lag_seconds) > 4e-6; }
  /// The left channel's level over the right's.
  double balance_db() const;
};

/// Listens for mono in a pair of channels that may differ in time, polarity and level, and that
/// may each have hiss and hum of their own. It measures, and leaves the verdict to a MonoVerdict.
class MonoAnalyser {
 public:
  explicit MonoAnalyser(int rate);

  /// How many of the latest frames an analysis needs.
  std::size_t window() const { return fft_.size(); }
  /// Takes at most kBlockFrames.
  void add(Input pair);
  /// Call every 20 ms to miss nothing, with the time since the last call.
  const MonoFit& analyse(double seconds);
  void reset();

 private:
  /// Hum lies mostly in the first and hiss in the last, so the fit is made in the middle.
  enum Band { kBass, kMiddle, kTreble, kBandCount };
  using Bands = std::array<PairPowers, kBandCount>;

  /// The last second or two of a band. What it never fell below is its noise.
  class Recent {
   public:
    void add(const PairPowers& powers) { frames_[count_++ % frames_.size()] = powers; }
    bool empty() const { return count_ == 0; }
    template <class Measure>
    double least(Measure measure) const;

   private:
    std::array<PairPowers, 80> frames_{};
    std::size_t count_ = 0;
  };

  void transform();
  Bands measure_bands();
  /// The most power off the axis that steady noise accounts for.
  double noise_in(std::size_t band) const;
  /// The power that lies off the axis, beyond what noise accounts for.
  double excess(const Bands& bands) const;
  void refit();

  RealFft fft_;
  std::array<std::size_t, kBandCount + 1> edges_;
  std::array<History, 2> past_;
  AudioBuffer window_;
  AudioBuffer frame_;
  Spectra spectra_;
  LagTracker lag_;

  struct State {
    std::size_t frames_heard = 0;
    Bands quick;
    Bands average;
    std::array<Recent, kBandCount> recent;
    ProgrammeLevel level;
    int outliers = 0;
    MonoFit fit;
  };
  State state_;
};

}  // namespace soundstage
