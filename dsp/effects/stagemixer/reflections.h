#pragma once

#include <array>

namespace soundstage {

/// Sound that has travelled `metres` has 1 / `metres` of its amplitude. With the direct sound
/// delayed and scaled by its own distance, one set of reflections suits every source that is nearer
/// than the shortest of them.
struct Reflection {
  double metres;
  double azimuth_degrees;
};

/// Spaced unevenly, so that they do not ring, and from the two sides in turn.
inline constexpr std::array<Reflection, 8> kReflections{{{11.6, 55},
                                                         {12.9, -65},
                                                         {14.7, 20},
                                                         {16.2, -25},
                                                         {18.5, 130},
                                                         {20.9, -115},
                                                         {23.8, 10},
                                                         {27.1, -160}}};

/// Beyond this a source only gets quieter.
inline constexpr double kFarthestMetres = 10;

}  // namespace soundstage
