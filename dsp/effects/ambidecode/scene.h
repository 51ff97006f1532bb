#pragma once

#include <memory>

#include "core/control_clock.h"
#include "effects/ambidecode/field_stage.h"

// Stages from AmbiX to AmbiX of one order.

namespace soundstage {

/// Follows yaw, pitch and roll by the shortest way.
std::unique_ptr<FieldStage> make_rotator(int order, const ControlClock& clock);

/// Gerzon's forward dominance: a Lorentz transformation, which makes the front louder and draws
/// sources toward it. It is exact at first order; above, it loses what it moves past the top order.
std::unique_ptr<FieldStage> make_dominance(int order, const ControlClock& clock);

}  // namespace soundstage
