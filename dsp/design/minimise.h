#pragma once

#include <functional>
#include <span>

namespace soundstage {

/// Returns the cost at a point, and writes its gradient.
using Objective = std::function<double(std::span<const double> point, std::span<double> gradient)>;

/// Moves `point` downhill by limited-memory BFGS, for at most that many steps, and returns the cost
/// there. Unlike Levenberg-Marquardt it needs no matrix of all the unknowns, of which a decoder for
/// 64 loudspeakers has 4096.
double minimise(const Objective& objective, std::span<double> point, int most_steps);

}  // namespace soundstage
