#include "theory/inverse.h"

#include <cmath>
#include <utility>

namespace soundstage {

// Gauss-Jordan elimination with partial pivoting.
Matrix inverse(Matrix matrix) {
  const std::size_t size = matrix.rows();
  Matrix result = Matrix::identity(size);
  const auto along_rows = [&](auto operation) {
    for (std::size_t c = 0; c < size; ++c) {
      operation(matrix, c);
      operation(result, c);
    }
  };
  for (std::size_t step = 0; step < size; ++step) {
    std::size_t largest = step;
    for (std::size_t row = step + 1; row < size; ++row) {
      if (std::abs(matrix(row, step)) > std::abs(matrix(largest, step))) largest = row;
    }
    along_rows([&](Matrix& m, std::size_t c) { std::swap(m(step, c), m(largest, c)); });
    const double pivot = matrix(step, step);
    along_rows([&](Matrix& m, std::size_t c) { m(step, c) /= pivot; });
    for (std::size_t row = 0; row < size; ++row) {
      if (row == step) continue;
      const double multiple = matrix(row, step);
      along_rows([&](Matrix& m, std::size_t c) { m(row, c) -= multiple * m(step, c); });
    }
  }
  return result;
}

}  // namespace soundstage
