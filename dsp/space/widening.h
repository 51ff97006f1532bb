#pragma once

#include <soundstage/layout.h>

#include "design/matrix.h"

namespace soundstage {

/// Like route(), but a front stage of at least `narrowest` channels is spread over a larger one, of
/// up to 16 loudspeakers, by Gerzon's preservation decoder: solved for their real angles if those
/// are known. Throws DesignError if it has no solution there.
Matrix route_widening(const Layout& from, const Layout& to, std::size_t narrowest = 3);

}  // namespace soundstage
