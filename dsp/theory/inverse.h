#pragma once

#include "core/matrix.h"

namespace soundstage {

/// Of a small square matrix. That of a singular one is huge or not finite.
Matrix inverse(Matrix matrix);

}  // namespace soundstage
