#pragma once

#include <optional>

#include "effects/ambidecode/field_renderer.h"

namespace soundstage {

/// From AmbiX to headphones, or for `transaural` to the two loudspeakers of the output. The scene
/// turns ahead of it, so its filters never change. Nothing if the settings name a measured room.
/// Throws DesignError.
std::optional<FieldRenderer> open_ear_renderer(const AmbidecodeSettings& settings,
                                               const FieldSource& source, const Format& format);

}  // namespace soundstage
