#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <vector>

#include "core/matrix_mixer.h"
#include "design/matrix.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// Splits channels at one frequency, and mixes what lies below it by a matrix.
///
/// The split is a fourth-order Linkwitz-Riley pair. Its halves have the phase of their sum, an
/// all-pass, which is all that a channel meets if it keeps its low band. Only a channel that
/// receives something costs a low-pass.
class Crossover {
 public:
  /// `low_gains` is square. It must be tuned before it runs.
  Crossover(const Matrix& low_gains, int rate);

  static std::size_t latency() { return 0; }

  /// May be called between blocks, with small steps.
  void tune(double hertz);
  /// As MatrixMixer's. The channels that keep their low band, and those that receive nothing, stay
  /// the constructor's.
  void glide_to(const Matrix& low_gains, std::size_t frames);
  /// Takes at most kBlockFrames. `in` and `out` may be the same.
  void process(Input in, Output out);
  void reset() { bank_.reset(); }

 private:
  /// The gain that is left for a low-pass, once a channel's own 1 has gone to the all-pass.
  double sent(const Matrix& low_gains, std::size_t to, std::size_t from) const;
  std::vector<std::size_t> receivers_of(const Matrix& low_gains) const;

  int rate_;
  std::vector<bool> keeps_low_;
  std::vector<std::size_t> receivers_;
  Matrix sends_;
  MatrixMixer gatherer_;
  AudioBuffer received_;
  FilterBank bank_;  // the channels, and then what each receiver gets
  std::vector<const float*> from_;
  std::vector<float*> to_;
};

}  // namespace soundstage
