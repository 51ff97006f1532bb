#pragma once

#include <string>

#include "space/hrtf_set.h"

namespace soundstage {

/// What read_sofa() gives, bit for bit, by way of a copy in the user's cache folder. libmysofa
/// divides several times for each byte of a compressed file, which takes longer than any design.
///
/// There is one copy, so this is for the default head. A copy that is missing, damaged or of
/// another file is made anew, and nothing comes of it if that fails.
HrtfSet read_sofa_cached(const std::string& path);

}  // namespace soundstage
