#include "design/linear_algebra.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "design/units.h"

namespace soundstage {
namespace {

Eigen::MatrixXd to_eigen(const Matrix& matrix) {
  // Eigen stores columns together, and Matrix rows.
  return Eigen::Map<const Eigen::MatrixXd>(matrix.values().data(),
                                           static_cast<Eigen::Index>(matrix.columns()),
                                           static_cast<Eigen::Index>(matrix.rows()))
      .transpose();
}

Matrix from_eigen(const Eigen::MatrixXd& matrix) {
  Matrix result(matrix.rows(), matrix.cols());
  Eigen::Map<Eigen::MatrixXd>(result.values().data(), matrix.cols(), matrix.rows()) =
      matrix.transpose();
  return result;
}

}  // namespace

Matrix inverse(const Matrix& matrix) {
  return from_eigen(to_eigen(matrix).inverse());
}

Matrix pseudo_inverse(const Matrix& matrix, double floor) {
  const Matrix transposed = matrix.transposed();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(to_eigen(transposed * matrix));
  const Matrix axes = from_eigen(solver.eigenvectors());
  Matrix scales(axes.rows(), axes.rows());
  for (std::size_t i = 0; i < scales.rows(); ++i) {
    const double squared = solver.eigenvalues()[static_cast<Eigen::Index>(i)];
    if (squared > square(floor) * solver.eigenvalues().maxCoeff()) scales(i, i) = 1 / squared;
  }
  return axes * scales * axes.transposed() * transposed;
}

// Durand and Kerner's iteration.
std::vector<std::complex<double>> polynomial_roots(const std::vector<double>& coefficients) {
  const auto degree = static_cast<double>(coefficients.size() - 1);
  const double radius = std::pow(std::abs(coefficients.front() / coefficients.back()), 1 / degree);
  std::vector<std::complex<double>> roots(coefficients.size() - 1);
  for (std::size_t i = 0; i < roots.size(); ++i)
    roots[i] = std::polar(radius, 0.4 + 2 * kPi * static_cast<double>(i) / degree);
  for (int pass = 0; pass < 100; ++pass) {
    for (std::complex<double>& root : roots) {
      std::complex<double> value = 0;
      for (std::size_t k = coefficients.size(); k-- > 0;) value = value * root + coefficients[k];
      std::complex<double> slope = coefficients.back();
      for (const std::complex<double>& other : roots) slope *= &other == &root ? 1 : root - other;
      root -= value / slope;
    }
  }
  return roots;
}

}  // namespace soundstage
