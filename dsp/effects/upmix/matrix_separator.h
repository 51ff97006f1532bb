#pragma once

#include <soundstage/audio_buffer.h>

#include <array>

#include "core/control_clock.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/upmix/bass_steering.h"
#include "effects/upmix/separator.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// Gerzon's energy-preserving 3x2 decoder (US 5,594,800), with an angle that depends on frequency.
/// A share of the difference signal is the ambience, as in a passive surround decoder.
///
/// Two phase-matched bands would blend their matrices along a chord, and lose power at the
/// crossover. So each crossover has a third band between them, which bends the blend along the arc.
class MatrixSeparator final : public Separator {
 public:
  /// Without a real centre no angle applies, and nothing is filtered. If there is a `steering`,
  /// this aims and feeds it.
  MatrixSeparator(int rate, bool real_centre, BassSteering* steering = nullptr);

  void aim(const UpmixSettings& settings) noexcept override;
  void restart(const Extraction& extraction) noexcept override;
  bool tick(const Extraction& extraction) noexcept override;
  void process(Input stereo, Output stems) noexcept override;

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

  void tune_crossovers();
  void follow_angles(const Extraction& extraction, std::size_t frames);
  /// Adds what the decoder at that angle does to the sum signal.
  void add_to_lane(Lane lane, double weight, double angle_degrees, const Extraction& extraction);

  int rate_;
  bool filtered_;
  BassSteering* steering_;
  ControlClock clock_;
  Smoother bass_angle_{clock_.seconds()};
  Smoother middle_angle_{clock_.seconds()};
  Smoother treble_angle_{clock_.seconds()};
  Smoother log_bass_crossover_;
  MatrixMixer splitter_;
  FilterBank bands_;
  AudioBuffer lanes_{kLaneCount, kBlockFrames};
  Matrix decoder_{3, 2};
  Matrix gains_{stem::kCount, kLaneCount};
  MatrixMixer mixer_{stem::kCount, kLaneCount};
};

}  // namespace soundstage
