#include "core/matrix_mixer.h"

#include <algorithm>

namespace soundstage {
namespace {

/// Rounding noise from the design, far below what a float output could show.
constexpr double kNegligibleGain = 1e-12;

void sum(std::span<const Term> terms, float* out, std::size_t frames) {
  if (terms.empty()) {
    std::fill_n(out, frames, 0.0F);
  } else if (terms.size() == 1 && terms[0].gain == 1) {
    std::copy_n(terms[0].signal, frames, out);
  } else {
    kernels::weighted_sum(terms, out, frames);
  }
}

}  // namespace

MatrixMixer::SparseRows::SparseRows(std::size_t rows, std::size_t columns)
    : terms_(rows * columns), columns_(rows * columns), row_starts_(rows + 1) {}

void MatrixMixer::SparseRows::assign(const Matrix& gains) {
  std::size_t count = 0;
  for (std::size_t row = 0; row < gains.rows(); ++row) {
    for (std::size_t column = 0; column < gains.columns(); ++column) {
      if (std::abs(gains(row, column)) < kNegligibleGain) continue;
      terms_[count].gain = static_cast<float>(gains(row, column));
      columns_[count++] = static_cast<std::uint16_t>(column);
    }
    row_starts_[row + 1] = count;
  }
}

std::span<const Term> MatrixMixer::SparseRows::terms_of(std::size_t row, Input in) {
  const std::size_t first = row_starts_[row];
  const std::span terms(terms_.data() + first, row_starts_[row + 1] - first);
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i].signal = in[columns_[first + i]];
  return terms;
}

bool MatrixMixer::SparseRows::same_row(std::size_t row, const SparseRows& other) const {
  std::size_t theirs = other.row_starts_[row];
  if (row_starts_[row + 1] - row_starts_[row] != other.row_starts_[row + 1] - theirs) return false;
  for (std::size_t i = row_starts_[row]; i < row_starts_[row + 1]; ++i, ++theirs) {
    if (columns_[i] != other.columns_[theirs] || terms_[i].gain != other.terms_[theirs].gain)
      return false;
  }
  return true;
}

MatrixMixer::MatrixMixer(std::size_t outputs, std::size_t inputs)
    : from_(outputs, inputs), to_(outputs, inputs) {}

MatrixMixer::MatrixMixer(const Matrix& gains) : MatrixMixer(gains.rows(), gains.columns()) {
  jump_to(gains);
}

void MatrixMixer::glide_to(const Matrix& gains, std::size_t frames) {
  std::swap(from_, to_);
  to_.assign(gains);
  length_ = frames;
  position_ = 0;
}

void MatrixMixer::process(Input in, Output out) {
  const bool gliding = position_ < length_;
  for (std::size_t row = 0; row < out.channels(); ++row) {
    if (gliding && !from_.same_row(row, to_)) {
      kernels::gliding_sum(from_.terms_of(row, in), to_.terms_of(row, in),
                           {0, 1.0F / length_, position_}, out[row], out.frames());
    } else {
      sum(to_.terms_of(row, in), out[row], out.frames());
    }
  }
  if (gliding) position_ += out.frames();
}

}  // namespace soundstage
