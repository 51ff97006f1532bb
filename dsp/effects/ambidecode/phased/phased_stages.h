#pragma once

#include <memory>

#include "core/control_clock.h"
#include "effects/ambidecode/field_stage.h"

// Stages between first-order AmbiX and the systems that carry direction in phase. All throw
// DesignError for a channel count that the system does not have.

namespace soundstage {

/// From UHJ or UMX, as the settings' format says, with directional bias.
std::unique_ptr<FieldStage> make_phased_decoder(const AmbidecodeSettings& settings,
                                                std::size_t channels, int rate,
                                                const ControlClock& clock);

/// From first-order B-format by `to_ambix`, with the bias for three whole channels.
std::unique_ptr<FieldStage> make_biased_field(const AmbidecodeSettings& settings,
                                              const Matrix& to_ambix, int rate,
                                              const ControlClock& clock);

std::unique_ptr<FieldStage> make_super_stereo(std::size_t channels, int rate,
                                              const ControlClock& clock);

/// To UHJ or UMX, from the first order of any sound field.
std::unique_ptr<FieldStage> make_phased_encoder(FieldOutput system, std::size_t channels, int rate,
                                                const ControlClock& clock);

}  // namespace soundstage
