#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "effects/downmix/fold_gains.h"
#include "effects/downmix/power_kernels.h"
#include "route/transform.h"

namespace soundstage {

/// Keeps each band of a matrix's outputs at the sum of its inputs' powers.
///
/// It adds a signal for each bus: the difference from the plain mix. So what needs no correction is
/// merely delayed.
class PowerKeeper final : public SpectralStage {
 public:
  /// With an encoded pair, the buses are a SurroundEncoder's.
  PowerKeeper(const FoldGains& gains, const std::optional<Pair>& encoded, int rate);

  std::size_t window() const override { return window_; }
  std::size_t signals_after(std::size_t before) const override { return before + gains_.rows(); }
  void restart() noexcept override;
  void process(SpectralFrame& frame) noexcept override;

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

  void mix_spectra(SpectralFrame& frame);
  void correct(Group& group, SpectralFrame& frame);
  Spectrum bus(SpectralFrame& frame, std::size_t row) const {
    return frame.modify(gains_.columns() + row);
  }

  const FoldGains& fold_;
  std::size_t window_;
  std::size_t bins_;
  std::vector<Group> groups_;
  std::size_t newest_ = 0;
  Matrix gains_;  // as they were in the middle of the frame
  AudioBuffer corrections_;
};

}  // namespace soundstage
