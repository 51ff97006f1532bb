#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/downmix.h>

#include <array>
#include <cstddef>
#include <optional>

#include "core/fold.h"
#include "core/matrix_mixer.h"
#include "filters/quadrature_network.h"

namespace soundstage {

/// The channels of the left and the right loudspeaker.
using Pair = std::array<std::size_t, 2>;

/// If the layout is one loudspeaker on either side in front, with or without an LFE.
std::optional<Pair> pair_of(const Layout& layout);

/// Carries what is behind in a pair: in antiphase, and 90 degrees from the fronts, so that a sound
/// between front and surround cancels on neither side.
///
/// It works on buses: one for each output channel, and then two that join the pair with a lead of
/// 90 degrees.
class SurroundEncoder {
 public:
  /// The output is a pair.
  SurroundEncoder(SurroundEncoding encoding, const Format& format);

  const Pair& pair() const { return pair_; }
  std::size_t buses() const { return buses_.channels(); }

  /// Moves the channels that are behind from the pair to the leading buses.
  void encode(const Fold& fold, const FoldLevels& levels, Matrix& gains) const;

  /// Where the next block of the buses is to be written.
  Output buses(std::size_t frames) { return buses_.view(frames); }
  /// Joins that block into the output. All channels pass the same all-pass, the LFE too.
  void join(Output out) { join_.process(network_.process(buses_.view(out.frames())), out); }
  void reset() { network_.reset(); }

 private:
  Pair pair_;
  Matrix leading_;  // from each input to the two leading buses, at a level of 0 dB
  AudioBuffer buses_;
  QuadratureNetwork network_;
  MatrixMixer join_;
};

}  // namespace soundstage
