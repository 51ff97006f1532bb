#pragma once

#include <cstddef>

namespace soundstage {

/// The all-pass (s - w) / (s + w) by the bilinear transform: its gain is -1 far below the corner,
/// j at it and +1 far above. Half its sum with the input is a high-pass, and half the input less
/// it a low-pass.
class FirstOrderAllpass {
 public:
  FirstOrderAllpass(double corner_hertz, int rate) : rate_(rate) { set_corner(corner_hertz); }

  /// Keeps the state, so it may move on every clock tick. Held between 1 Hz and 0.49 of the rate.
  void set_corner(double hertz);

  /// `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset() { last_in_ = last_out_ = 0; }

 private:
  int rate_;
  // In double, because a bass corner at a high rate puts the pole very near 1.
  double pole_ = 0;
  double last_in_ = 0;
  double last_out_ = 0;
};

}  // namespace soundstage
