#pragma once

#include <ebur128.h>
#include <soundstage/analyse.h>

#include <memory>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Integrated loudness by ITU-R BS.1770. Of a sound field it measures the pressure, W.
class LoudnessMeter {
 public:
  /// Throws Failure for a layout that it does not take. One that also finds the range rounds to
  /// 0.1 LU, which keeps libebur128's memory from growing.
  explicit LoudnessMeter(const AudioFormat& format, bool with_range = false);

  static bool takes(const Layout& layout);

  void add(Samples samples);
  /// Minus infinity for silence, and for less than 0.4 s.
  double lufs() const { return lufs_of({this}); }

  /// The power of each tenth of a second that lies within those stretches.
  std::vector<float> steps_in(const Stretches& stretches) const;

  /// The loudness of such steps, laid end to end.
  static double lufs_of_steps(const std::vector<float>& steps);
  /// Of what several have heard, as one programme.
  static double lufs_of(const std::vector<const LoudnessMeter*>& meters);
  /// By EBU Tech 3342, in LU.
  static double range_of(const std::vector<const LoudnessMeter*>& meters);

 private:
  struct Destroy {
    void operator()(ebur128_state* state) const { ebur128_destroy(&state); }
  };

  static std::vector<ebur128_state*> states_of(const std::vector<const LoudnessMeter*>& meters);
  void measure(Samples samples);

  std::unique_ptr<ebur128_state, Destroy> state_;
  std::size_t channels_;
  double offset_db_;
  std::size_t step_frames_;
  std::size_t filled_ = 0;
  std::vector<float> steps_;
};

}  // namespace soundstage::cli
