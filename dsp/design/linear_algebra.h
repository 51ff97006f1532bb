#pragma once

#include <complex>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// Of a square matrix. That of a singular one is huge or not finite.
Matrix inverse(const Matrix& matrix);

/// The Moore-Penrose inverse, without the directions whose singular value is below `floor` times
/// the largest: those would take unreasonable gains.
Matrix pseudo_inverse(const Matrix& matrix, double floor);

/// Of the polynomial with these coefficients, from the constant up. Its degree is small.
std::vector<std::complex<double>> polynomial_roots(const std::vector<double>& coefficients);

}  // namespace soundstage
