#pragma once

#include <memory>

#include "effects/ambidecode/field_source.h"

namespace soundstage {

/// From AmbiX to headphones, or for `transaural` to the two loudspeakers of the output. The scene
/// turns ahead of it, so its filters never change. Null if the settings name a measured room.
/// Throws DesignError.
std::unique_ptr<FieldStage> make_ear_renderer(const AmbidecodeSettings& settings,
                                              const FieldSource& source, const Format& format);

}  // namespace soundstage
