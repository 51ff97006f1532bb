#pragma once

#include "cli/chain/element_spec.h"
#include "cli/plot/svg_chart.h"

namespace soundstage::cli {

/// How a sound in two channels of 5.1 adds up, beside the plain fold-down.
Chart comb_against_frequency(const ElementSpec& element);

/// What each output channel makes of a click in some channels of 7.1, in sixth octaves.
Chart ears_against_frequency(const ElementSpec& element);

}  // namespace soundstage::cli
