#pragma once

#include "effects/ambidecode/field_renderer.h"

namespace soundstage {

/// Whether the settings ask for this source to be sharpened, and the output can show it.
bool is_sharpened(const AmbidecodeSettings& settings, const FieldSource& source);

/// Takes the direct sounds out of a first-order field and renders them at a high order. What is
/// left goes through the decoder that the whole field would have had. Throws DesignError.
FieldRenderer open_parametric_renderer(const AmbidecodeSettings& settings,
                                       const FieldSource& source, const Format& format,
                                       const ControlClock& clock);

}  // namespace soundstage
