#pragma once

namespace soundstage {

/// The shape of every fade. It takes 0 to 1 onto itself, with no corner at either end.
constexpr double smoothstep(double x) {
  return x * x * (3 - 2 * x);
}

}  // namespace soundstage
