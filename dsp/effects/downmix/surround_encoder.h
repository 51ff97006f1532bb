#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/downmix.h>

#include <array>
#include <cstddef>
#include <optional>

#include "core/matrix_mixer.h"
#include "design/fold.h"
#include "filters/quadrature_network.h"
#include "route/stages.h"

namespace soundstage {

/// The channels of the left and the right loudspeaker.
using Pair = std::array<std::size_t, 2>;

/// If the layout is one loudspeaker on either side in front, with or without an LFE.
std::optional<Pair> pair_of(const Layout& layout);

// What is behind is carried in a pair: in antiphase, and 90 degrees from the fronts, so that a
// sound between front and surround cancels on neither side. That takes a bus for each output
// channel, and then two that join the pair with a lead of 90 degrees. The output is a pair.

class EncodingMatrix {
 public:
  EncodingMatrix(SurroundEncoding encoding, const Format& format);

  /// Moves the channels that are behind from the pair to the leading buses.
  void encode(const Fold& fold, const FoldLevels& levels, Matrix& gains) const;

 private:
  Pair pair_;
  Matrix leading_;  // from each input to the two leading buses, at a level of 0 dB
};

/// Joins the buses. All channels pass the same all-pass, the LFE too.
class SurroundEncoder final : public Remix {
 public:
  explicit SurroundEncoder(const Format& format);

  void restart() noexcept override { network_.reset(); }
  Input process(Input buses, Output out) noexcept override {
    join_.process(network_.process(buses), out);
    return out;
  }

 private:
  QuadratureNetwork network_;
  MatrixMixer join_;
};

}  // namespace soundstage
