#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

namespace soundstage {

/// Gains from inputs (columns) to outputs (rows), in design precision.
class Matrix {
 public:
  Matrix() = default;
  /// All zero.
  Matrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), values_(rows * columns) {}
  Matrix(std::initializer_list<std::initializer_list<double>> rows);

  /// Ones on the diagonal, as far as it goes.
  static Matrix identity(std::size_t rows, std::size_t columns);
  static Matrix identity(std::size_t size) { return identity(size, size); }

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  double& operator()(std::size_t row, std::size_t column) {
    return values_[row * columns_ + column];
  }
  double operator()(std::size_t row, std::size_t column) const {
    return values_[row * columns_ + column];
  }

  /// Row by row.
  std::span<double> values() { return values_; }
  std::span<const double> values() const { return values_; }

  Matrix transposed() const;
  /// `other` has the same shape.
  void add(const Matrix& other, double gain) {
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += gain * other.values_[i];
  }
  void clear() { std::fill(values_.begin(), values_.end(), 0.0); }

  /// Overwrites the block that starts at that row and column with `gain` times `block`.
  void place(const Matrix& block, std::size_t row, std::size_t column, double gain = 1);

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<double> values_;
};

/// Writes a * b to `product`, which has the right shape and is neither of them. Does not allocate.
void multiply(const Matrix& a, const Matrix& b, Matrix& product);

Matrix operator*(const Matrix& a, const Matrix& b);

}  // namespace soundstage
