#pragma once

#include <string>

#include "cli/chain/element_spec.h"
#include "cli/plot/svg_chart.h"

namespace soundstage::cli {

/// Measures what the element does to test signals. `kind` is one of those in the usage text, or
/// empty for the one that suits the element. Throws Failure.
Chart plot(const std::string& kind, const ElementSpec& element);

}  // namespace soundstage::cli
