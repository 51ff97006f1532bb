#pragma once

#include <string>

#include "space/hrtf_set.h"

namespace soundstage {

/// Throws DesignError with the file's name and the cause.
HrtfSet read_sofa(const std::string& path);

/// The set that libmysofa installs.
std::string default_sofa_path();

}  // namespace soundstage
