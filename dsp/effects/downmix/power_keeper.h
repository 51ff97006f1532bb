#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "core/history.h"
#include "core/matrix.h"
#include "effects/downmix/power_kernels.h"
#include "effects/downmix/surround_encoder.h"
#include "filters/stft.h"

namespace soundstage {

/// Keeps each band of a matrix's outputs at the sum of its inputs' powers.
///
/// Only the difference from the plain mix passes through the transform, so what needs no correction
/// is merely delayed.
class PowerKeeper {
 public:
  /// `reach` has a row for each bus, and is not 0 where an input can come to that bus. With an
  /// encoded pair, the buses are a SurroundEncoder's.
  PowerKeeper(std::size_t window_frames, const Matrix& reach, const std::optional<Pair>& encoded);

  std::size_t latency() const { return stft_.size(); }

  /// `buses` holds `gains` times `in`, and is replaced. Takes at most kBlockFrames.
  void process(Input in, const Matrix& gains, Output buses);
  void reset(const Matrix& gains);

 private:
  /// Buses that get one gain: a loudspeaker's, or all four of an encoded pair, whose balance is the
  /// direction that a decoder reads.
  struct Group {
    std::vector<std::size_t> buses;  // of a pair: left, right, and the same two leading
    AudioBuffer powers;              // wanted and mixed, for two frames
  };

  static std::vector<Group> groups_of(const Matrix& reach, const std::optional<Pair>& encoded,
                                      std::size_t bins);
  static keeping::Powers powers_of(Group& group, std::size_t frame);

  void begin_frame();
  void mix_spectra();
  void correct(Group& group);

  Stft stft_;
  std::vector<Group> groups_;
  std::size_t newest_ = 0;
  Matrix gains_;  // as they were in the middle of the frame
  Spectra input_;
  Spectra buses_;
  AudioBuffer corrections_;
  AudioBuffer difference_;
  Delay plain_;
};

}  // namespace soundstage
