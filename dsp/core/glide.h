#pragma once

#include <cstddef>

#include "core/kernels.h"

namespace soundstage {

/// A coefficient that moves in a straight line between the values it is given on clock ticks.
class Glide {
 public:
  void jump_to(double value) { glide_to(value, 0); }

  /// Starts from where the last glide ended. No block may reach past `frames` from here.
  void glide_to(double value, std::size_t frames) {
    const auto next = static_cast<float>(value);
    length_ = next == end_ ? 0 : frames;
    line_ = length_ == 0 ? Line{next, 0, 0} : Line{end_, (next - end_) / length_, 0};
    end_ = next;
  }

  /// The values for the next block.
  Line advance(std::size_t frames) {
    const Line block = line_;
    line_.position += frames;
    if (line_.position >= length_) jump_to(end_);
    return block;
  }

  /// Whether it stands still at that value.
  bool rests_at(float value) const { return length_ == 0 && end_ == value; }

 private:
  Line line_;
  std::size_t length_ = 0;
  float end_ = 0;
};

}  // namespace soundstage
