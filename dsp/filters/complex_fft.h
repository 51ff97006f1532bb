#pragma once

#include <cstddef>
#include <memory>

namespace soundstage {

/// A complex FFT from the library chosen at build time. Neither direction is scaled.
class ComplexFft {
 public:
  explicit ComplexFft(std::size_t points);
  ComplexFft(const ComplexFft&) = delete;
  ComplexFft& operator=(const ComplexFft&) = delete;
  ~ComplexFft();

  /// `in` and `out` are distinct channels of an AudioBuffer, for their alignment, and hold real
  /// and imaginary parts in turn.
  void forward(const float* in, float* out) const;
  void inverse(const float* in, float* out) const;

 private:
  struct Plans;
  std::unique_ptr<Plans> plans_;
};

}  // namespace soundstage
