#pragma once

#include <optional>
#include <span>

#include "design/matrix.h"

namespace soundstage {

/// The preservation decoder to the loudspeakers at `azimuths_degrees`, from a stage of one fewer,
/// for any number of them (US 5,594,800, FIGS. 10 and 19). They are symmetric and run from left to
/// right. Its columns are orthonormal, and a sound on any one or two inputs has its velocity and
/// energy vectors in one direction. Nothing if no such decoder keeps the channels in their order.
std::optional<Matrix> solve_wide_stage(std::span<const double> azimuths_degrees);

}  // namespace soundstage
