#include "design/matrix.h"

#include <algorithm>

namespace soundstage {

Matrix::Matrix(std::initializer_list<std::initializer_list<double>> rows)
    : rows_(rows.size()), columns_(rows.begin()->size()) {
  for (const auto& row : rows) values_.insert(values_.end(), row);
}

Matrix Matrix::identity(std::size_t rows, std::size_t columns) {
  Matrix result(rows, columns);
  for (std::size_t i = 0; i < std::min(rows, columns); ++i) result(i, i) = 1;
  return result;
}

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (std::size_t r = 0; r < rows_; ++r) {
    for (std::size_t c = 0; c < columns_; ++c) result(c, r) = (*this)(r, c);
  }
  return result;
}

void Matrix::place(const Matrix& block, std::size_t row, std::size_t column, double gain) {
  for (std::size_t r = 0; r < block.rows(); ++r) {
    for (std::size_t c = 0; c < block.columns(); ++c) {
      (*this)(row + r, column + c) = gain * block(r, c);
    }
  }
}

void multiply(const Matrix& a, const Matrix& b, Matrix& product) {
  for (std::size_t r = 0; r < a.rows(); ++r) {
    for (std::size_t c = 0; c < b.columns(); ++c) product(r, c) = 0;
    for (std::size_t k = 0; k < a.columns(); ++k) {
      const double gain = a(r, k);
      if (gain == 0) continue;
      for (std::size_t c = 0; c < b.columns(); ++c) product(r, c) += gain * b(k, c);
    }
  }
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows(), b.columns());
  multiply(a, b, product);
  return product;
}

}  // namespace soundstage
