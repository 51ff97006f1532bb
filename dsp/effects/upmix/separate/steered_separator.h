#pragma once

#include <soundstage/audio_buffer.h>

#include "analysis/sidechain_meter.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/upmix/place/centre_steering.h"
#include "effects/upmix/separate/broadband_separator.h"
#include "effects/upmix/separate/spectral_sidechain.h"

namespace soundstage {

/// Irwan and Aarts's converter (US 6,496,584): the principal axis of left and right steers the
/// dominant signal, and the remainder feeds the surrounds as far as the signal is diffuse.
///
/// The matrix is always a rotation, so it keeps the power of every source and not only of the
/// dominant one: music keeps its level while speech steers.
class SteeredSeparator final : public BroadbandSeparator {
 public:
  /// With `exact_downmix`, the left and right stems are the plain input. The corrections of
  /// any `centres` follow the stems.
  SteeredSeparator(const PairControl& control, StemSignals stems, bool exact_downmix,
                   std::optional<CentreSteering> centres);

  bool hears_encoder() const { return spectrum_.matrix_surround().encoded(); }
  void restart() noexcept override;

 private:
  Ticks follow() noexcept override;
  void separate(Input pair, Output stems) noexcept override;
  void track_axis();
  void find_gains(const Extraction& extraction);
  void correct_row(const CentreSteering::Source& source);

  bool exact_downmix_;
  std::optional<CentreSteering> centres_;
  double quick_approach_;
  double slow_approach_;
  SidechainMeter meter_;
  PairPowers quick_;
  PairPowers slow_;
  // The principal axis at twice its angle, as long as the eigenvalues differ: at most 1.
  Smoother leftward_;
  Smoother forward_;
  Smoother lift_;  // the sine of the angle toward the surrounds
  SpectralSidechain spectrum_;
  Smoother belief_{clock().seconds()};  // in an encoder
  Matrix gains_{writes(), 2};
  MatrixMixer mixer_{writes(), 2};
};

}  // namespace soundstage
