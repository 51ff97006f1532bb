#pragma once

#include <soundstage/ambidecode.h>

#include <memory>

namespace soundstage {

/// Plays input that is no sound field to the ears, with the settings' head and angles. Throws
/// DesignError.
std::unique_ptr<Effect<AmbidecodeSettings>> make_virtual_speakers(
    const AmbidecodeSettings& settings, const Format& format);

}  // namespace soundstage
