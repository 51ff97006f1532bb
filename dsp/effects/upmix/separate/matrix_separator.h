#pragma once

#include <soundstage/audio_buffer.h>

#include <optional>

#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/upmix/bass/bass_steering.h"
#include "effects/upmix/separate/broadband_separator.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// Gerzon's energy-preserving 3x2 decoder (US 5,594,800), with an angle that depends on frequency.
/// A share of the difference signal is the ambience, as in a passive surround decoder.
///
/// Two phase-matched bands would blend their matrices along a chord, and lose power at the
/// crossover. So each crossover has a third band between them, which bends the blend along the arc.
class MatrixSeparator final : public BroadbandSeparator {
 public:
  /// Without a real centre no angle applies, and only a bass width in the design needs filters.
  /// After the stems come the corrections for the long_row_of() the output.
  MatrixSeparator(const PairControl& control, StemSignals stems, const UpmixSettings& design,
                  const Layout& output);

  void aim(const UpmixSettings& settings) noexcept;
  void restart() noexcept override;

 private:
  /// Bands of the sum signal, then of the difference signal, then all of that. The four from
  /// kBass on are those of BassSteering.
  enum Lane {
    kTreble,
    kTrebleBlend,
    kMiddle,
    kBass,
    kBassBlend,
    kDifferenceBass,
    kDifferenceBlend,
    kDifference,
    kLaneCount
  };

  Ticks follow() noexcept override;
  void separate(Input pair, Output stems) noexcept override;
  void tune_crossovers();
  void follow_angles(const Extraction& extraction, std::size_t frames);
  /// Adds what the decoder at that angle does to the sum signal.
  void add_to_lane(Lane lane, double weight, double angle_degrees, const Extraction& extraction);
  /// Multiplies the difference signal by a shelf, on its way to every stem.
  void widen_bass();

  bool filtered_;
  std::optional<BassSteering> steering_;
  Smoother bass_angle_{clock().seconds()};
  Smoother middle_angle_{clock().seconds()};
  Smoother treble_angle_{clock().seconds()};
  Smoother bass_width_{clock().seconds()};
  Smoother log_bass_crossover_;
  MatrixMixer splitter_;
  FilterBank bands_;
  AudioBuffer lanes_{kLaneCount, kBlockFrames};
  Matrix decoder_{3, 2};
  Matrix gains_{writes(), kLaneCount};
  MatrixMixer mixer_{writes(), kLaneCount};
};

}  // namespace soundstage
