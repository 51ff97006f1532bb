#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <cstddef>
#include <vector>

#include "core/control_clock.h"
#include "core/glide.h"
#include "core/history.h"
#include "core/smoother.h"
#include "filters/filter_bank.h"
#include "filters/one_pole.h"

namespace soundstage {

/// Shares each channel, at constant power, between a dry path and one that is to be diffused. The
/// bass below a cut-off and the onsets stay dry. It runs on its owner's clock, and looks two ticks
/// ahead.
///
/// Onsets are found apart below and above 700 Hz, so that a cymbal does not disturb a bass note.
class WetSplitter {
 public:
  WetSplitter(std::size_t channels, int rate, const ControlClock& clock);

  std::size_t latency() const { return 2 * period_; }

  /// The wet path gets the sine of `mix_radians`.
  void aim(double mix_radians, double low_cut_hertz, bool keep_transients);
  void restart();
  void tick();
  /// `dry` and `wet` are apart from `in`. Returns false, and leaves `dry` unwritten, if all is wet.
  bool process(Input in, Output dry, Output wet);

 private:
  /// Everything below or above 700 Hz.
  struct Half {
    std::vector<float> recent_energies;
    std::size_t oldest = 0;
    std::size_t held_ticks = 0;
    double onset = 0;  ///< From 0 to 1.
    double angle = 0;  ///< Whose cosine and sine these two are.
    Glide dry;
    Glide wet;
  };

  void find_onset(Half& half, float energy) const;
  void follow_settings(std::size_t frames);
  void tune_low_cut();
  /// Sends the bass to the dry path, and returns the rest.
  Input cut_bass(Input in, Output dry);

  int rate_;
  std::size_t period_;
  std::size_t hold_ticks_;
  double release_;
  bool keep_transients_ = true;
  Smoother mix_;
  Smoother log_low_cut_;
  Smoother cutting_;
  Glide cutting_glide_;
  FilterBank low_cut_;
  AudioBuffer cut_;
  Delay bass_delay_;
  std::vector<OnePoleLowpass> halvers_;  // whose pasts are also the delay
  std::array<Half, 2> halves_;
};

}  // namespace soundstage
