#pragma once

#include <algorithm>
#include <cstddef>

namespace soundstage::separation {

/// The parts of a spectrum that each get one decision: single bins, and in the top octaves groups
/// of them. A group is under half as wide as the ear's own filter there, and so it only saves work.
class Cells {
 public:
  static constexpr std::size_t kGroupBins = 16;

  /// At least the lowest `singles` bins stay apart.
  Cells(std::size_t bins, std::size_t singles)
      : bins_(bins),
        singles_(std::min(bins, kGroupBins * std::max(groups_in(singles), kFirstGroup))) {}

  std::size_t size() const { return singles_ + groups_in(bins_ - singles_); }
  std::size_t singles() const { return singles_; }

  std::size_t first_bin(std::size_t cell) const {
    return cell < singles_ ? cell : singles_ + (cell - singles_) * kGroupBins;
  }
  std::size_t bins_in(std::size_t cell) const {
    return std::min(first_bin(cell + 1), bins_) - first_bin(cell);
  }

  /// Turns a smooth row of bins into one of cells.
  void sample(float* row) const {
    for (std::size_t c = singles_; c < size(); ++c) row[c] = row[first_bin(c) + bins_in(c) / 2];
  }

 private:
  /// From this many of its widths up, a group spans less than 5% of its frequency.
  static constexpr std::size_t kFirstGroup = 22;

  static std::size_t groups_in(std::size_t bins) { return (bins + kGroupBins - 1) / kGroupBins; }

  std::size_t bins_;
  std::size_t singles_;
};

}  // namespace soundstage::separation
