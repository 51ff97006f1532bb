#pragma once

#include <algorithm>
#include <cmath>

#include "design/matrix.h"

namespace soundstage::test {

/// The largest difference between two entries; infinite if the shapes differ or one is NaN.
inline double distance(const Matrix& a, const Matrix& b) {
  if (a.rows() != b.rows() || a.columns() != b.columns()) return HUGE_VAL;
  double largest = 0;
  for (std::size_t r = 0; r < a.rows(); ++r) {
    for (std::size_t c = 0; c < a.columns(); ++c) {
      const double difference = std::abs(a(r, c) - b(r, c));
      largest = std::max(largest, std::isnan(difference) ? HUGE_VAL : difference);
    }
  }
  return largest;
}

}  // namespace soundstage::test
