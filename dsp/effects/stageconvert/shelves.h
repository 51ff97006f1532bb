#pragma once

#include <optional>

#include "effects/stageconvert/formats.h"
#include "effects/stageconvert/shelf_mix.h"

namespace soundstage {

/// What `shelf` or `improve` adds to the conversion between two stages, from the common signals to
/// the common signals. Nothing if neither has any work there.
std::optional<Shelf> shelf_between(const Staging& source, const Staging& target);

}  // namespace soundstage
