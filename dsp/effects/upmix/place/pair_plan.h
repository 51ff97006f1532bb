#pragma once

#include <soundstage/layout.h>

#include <array>
#include <cstddef>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// A left and a right channel of the input, and the loudspeakers that they fill.
struct PairPlan {
  /// One side's ambience on its way to one loudspeaker.
  struct Branch {
    std::size_t side;
    std::size_t channel;
    bool above;
    double gain;
  };

  std::array<std::size_t, 2> channels{};
  bool in_front = false;
  bool is_programme = false;          ///< Stereo by itself, and not a part of a surround mix.
  std::vector<std::size_t> around{};  ///< For its ambience, at ear level.
  std::vector<std::size_t> above{};   ///< For its ambience.
  std::vector<std::size_t> behind{};  ///< For what a surround pair has in common.

  std::vector<Branch> branches(const Layout& output) const;
};

/// Stereo in those channels fills all the loudspeakers.
PairPlan plan_programme(std::array<std::size_t, 2> channels, const Layout& output);

/// Shares out the loudspeakers for ambience to which `routing` sends nothing. Pairs that get none
/// are left out.
std::vector<PairPlan> plan_expansion(const Layout& input, const Layout& output,
                                     const Matrix& routing);

}  // namespace soundstage
