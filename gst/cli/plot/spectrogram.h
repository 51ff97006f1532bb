#pragma once

#include "cli/arguments.h"
#include "cli/media/audio_format.h"
#include "cli/plot/svg_chart.h"

namespace soundstage::cli {

/// A piece of the input file before and after the element, and the difference. Throws Failure.
Chart plot_spectrograms(const Arguments& arguments, const Warn& warn);

}  // namespace soundstage::cli
