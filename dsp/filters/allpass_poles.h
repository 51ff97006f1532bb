#pragma once

#include <vector>

namespace soundstage {

inline constexpr int kPatentPoles = 21;

/// The frequencies of the first-order sections of a spreading all-pass, rising. The all-pass has
/// one pole more, its one-frame delay, and `poles` counts that. kPatentPoles gives the patent's
/// set; other counts follow the same curve.
std::vector<double> spreading_poles(int poles);

/// Poles between those, which make an all-pass about 90 degrees behind theirs.
std::vector<double> quadrature_poles(const std::vector<double>& hertz);

}  // namespace soundstage
