#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/kernels.h"
#include "design/matrix.h"

namespace soundstage {

/// Applies a matrix that may move. Zero gains cost nothing, and an output that is one input at a
/// gain of 1 is copied bit for bit. Only the constructors allocate.
class MatrixMixer {
 public:
  /// Silent until it is given gains.
  MatrixMixer(std::size_t outputs, std::size_t inputs);
  explicit MatrixMixer(const Matrix& gains);

  void jump_to(const Matrix& gains) { glide_to(gains, 0); }
  /// Moves there in a straight line. No block may reach past `frames` from here.
  void glide_to(const Matrix& gains, std::size_t frames);

  /// `in` and `out` do not overlap.
  void process(Input in, Output out);

 private:
  /// The gains of a matrix that are not zero, row by row.
  class SparseRows {
   public:
    SparseRows(std::size_t rows, std::size_t columns);
    void assign(const Matrix& gains);
    std::span<const Term> terms_of(std::size_t row, Input in);
    bool same_row(std::size_t row, const SparseRows& other) const;

   private:
    std::vector<Term> terms_;
    std::vector<std::uint16_t> columns_;
    std::vector<std::size_t> row_starts_;
  };

  SparseRows from_;
  SparseRows to_;
  std::size_t length_ = 0;
  std::size_t position_ = 0;
};

}  // namespace soundstage
