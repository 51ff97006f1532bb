#pragma once

#include "files/sofa/container.h"
#include "space/hrtf_set.h"

namespace soundstage::sofa {

/// Goes by what the file holds and not by the name of its convention, as several can hold a head.
HrtfSet read_head(const Container& file);

}  // namespace soundstage::sofa
