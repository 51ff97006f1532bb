#pragma once

#include <soundstage/layout.h>

#include <array>
#include <cstddef>
#include <vector>

#include "core/matrix.h"

namespace soundstage {

/// A left and a right channel of the input, and the spare loudspeakers that they fill.
struct PairPlan {
  std::array<std::size_t, 2> channels{};
  bool in_front = false;
  std::vector<std::size_t> around{};  ///< For its ambience, at ear level.
  std::vector<std::size_t> above{};   ///< For its ambience.
  std::vector<std::size_t> behind{};  ///< For what both channels have in common.
};

/// Shares out the loudspeakers for ambience to which `routing` sends nothing. Pairs that get none
/// are left out.
std::vector<PairPlan> plan_expansion(const Layout& input, const Layout& output,
                                     const Matrix& routing);

}  // namespace soundstage
