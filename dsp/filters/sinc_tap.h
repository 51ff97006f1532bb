#pragma once

#include <array>
#include <cstddef>

#include "core/kernels.h"

namespace soundstage {

/// Reads a signal between its samples, through a windowed sinc, at an offset that may move.
class SincTap {
 public:
  /// It reads this many frames to either side of the offset.
  static constexpr std::size_t kReach = 16;

  /// Fades to that many frames later in the signal. No block may reach past `frames` from here.
  void glide_to(double offset, std::size_t frames);
  void jump_to(double offset) { glide_to(offset, 0); }

  /// Takes at most kBlockFrames. `out` does not overlap the signal.
  void read(const float* signal, float* out, std::size_t frames);

 private:
  struct Kernel {
    Kernel() : Kernel(0) {}
    explicit Kernel(double frames);
    void apply(const float* signal, float* out, std::size_t frames) const;

    double offset;
    std::array<float, 2 * kReach> gains{};
  };

  Kernel from_;
  Kernel to_;
  std::size_t length_ = 0;
  std::size_t position_ = 0;
};

}  // namespace soundstage
