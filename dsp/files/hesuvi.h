#pragma once

#include <string>

#include "space/hrtf_set.h"

namespace soundstage {

/// The responses of the seven loudspeakers of 7.1, from a WAV file in HeSuVi's order. Throws
/// DesignError with the file's name and the cause.
HrtfSet read_hesuvi(const std::string& path);

}  // namespace soundstage
