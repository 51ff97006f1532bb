#pragma once

#include <soundstage/upmix.h>

#include <optional>
#include <span>
#include <vector>

#include "core/smoother.h"
#include "effects/upmix/place/centre_steering.h"
#include "effects/upmix/place/sends.h"
#include "route/stages.h"

namespace soundstage {

/// Puts the channels and the stems on the loudspeakers, by one matrix. So a channel that nothing
/// is taken from or added to is copied bit for bit.
class Placement final : public Remix {
 public:
  /// The faders take the centre and the front pair off their plain routing.
  Placement(const UpmixSettings& design, const Format& format, std::span<const SeparatedPair> pairs,
            const Fader& mono, const Fader& stereo, std::size_t signals, const RouteClock& clock);

  void aim(const UpmixSettings& settings) noexcept;
  void restart() noexcept override;
  Ticks tick() noexcept override;
  std::size_t room() const noexcept override { return to_midway_ != 0 ? to_midway_ : kBlockFrames; }
  Input process(Input in, Output out) noexcept override;

 private:
  /// Glides to the gains at that point of the faders.
  void follow(double Fader::*mix, std::size_t frames);
  void place_centre(std::size_t channel, double mono_mix);

  bool exact_downmix_;
  bool real_centre_;
  const Fader& mono_;
  const Fader& stereo_;
  const RouteClock& clock_;
  Matrix routing_;
  std::optional<std::size_t> centre_;
  std::vector<std::size_t> front_pair_;  // if it can be a programme
  Matrix mono_stems_;                    // from left, right and centre
  std::optional<CentreSteering> mono_steering_;
  std::vector<StemSend> sends_;
  Smoother dialogue_{clock_.seconds()};
  Smoother mono_angle_{clock_.seconds()};  // from the real centre toward the phantom one
  Matrix gains_;
  MatrixMixer mixer_;
  std::size_t to_midway_ = 0;  // frames, in a tick of a fade
};

}  // namespace soundstage
