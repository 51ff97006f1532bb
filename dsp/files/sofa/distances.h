#pragma once

#include <vector>

#include "space/hrtf_set.h"

namespace soundstage::sofa {

/// Takes measurements whose `direction` is their place in metres, and gives a set that is as if
/// measured at one distance, in the same order and with directions of length 1.
std::vector<HrtfSet::Measurement> at_one_distance(std::vector<HrtfSet::Measurement> all);

}  // namespace soundstage::sofa
