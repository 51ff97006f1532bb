#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace soundstage {

/// Gives impulse responses another rate, and keeps their gain at each frequency up to 0.45 times
/// the lower one. For design: it allocates.
class ResponseResampler {
 public:
  ResponseResampler(double from_rate, double to_rate);

  /// Later by `delay` frames of the old rate. A negative one cuts off the start.
  std::vector<float> operator()(std::span<const float> response, double delay);

 private:
  const std::vector<float>& kernel(std::size_t phase);

  double step_;  // old frames for each new one
  std::size_t reach_;
  std::vector<std::vector<float>> kernels_;  // by phase, each made when first needed
};

}  // namespace soundstage
