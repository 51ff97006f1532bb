#include "core/matrix_mixer.h"

#include <algorithm>
#include <array>

#include "core/control_clock.h"

namespace soundstage {
namespace {

/// Rounding noise from the design, far below what a float output could show.
constexpr double kNegligibleGain = 1e-12;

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

void MatrixMixer::SparseRows::apply(std::size_t row, Input in, float* out) {
  const std::size_t first = row_starts_[row];
  const std::span terms(terms_.data() + first, row_starts_[row + 1] - first);
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i].signal = in[columns_[first + i]];
  if (terms.empty()) {
    std::fill_n(out, in.frames(), 0.0F);
  } else if (terms.size() == 1 && terms[0].gain == 1) {
    std::copy_n(terms[0].signal, in.frames(), out);
  } else {
    kernels::weighted_sum(terms, out, in.frames());
  }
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
  for (std::size_t row = 0; row < out.channels(); ++row) to_.apply(row, in, out[row]);
  if (position_ >= length_) return;

  std::array<float, kBlockFrames> before;
  const Line progress{0, 1.0F / length_, position_};
  for (std::size_t row = 0; row < out.channels(); ++row) {
    if (from_.same_row(row, to_)) continue;
    from_.apply(row, in, before.data());
    kernels::crossfade(before.data(), out[row], progress, out[row], out.frames());
  }
  position_ += out.frames();
}

}  // namespace soundstage
