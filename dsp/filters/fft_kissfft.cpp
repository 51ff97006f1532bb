#include <kiss_fft.h>

#include <vector>

#include "filters/complex_fft.h"

namespace soundstage {
namespace {

/// A KissFFT configuration in memory of our own.
class Plan {
 public:
  Plan(std::size_t points, bool inverse) {
    std::size_t bytes = 0;
    kiss_fft_alloc(static_cast<int>(points), inverse ? 1 : 0, nullptr, &bytes);
    memory_.resize(bytes);
    config_ = kiss_fft_alloc(static_cast<int>(points), inverse ? 1 : 0, memory_.data(), &bytes);
  }

  void run(const float* in, float* out) const {
    kiss_fft(config_, reinterpret_cast<const kiss_fft_cpx*>(in),
             reinterpret_cast<kiss_fft_cpx*>(out));
  }

 private:
  std::vector<std::byte> memory_;
  kiss_fft_cfg config_;
};

}  // namespace

struct ComplexFft::Plans {
  explicit Plans(std::size_t points) : forward(points, false), inverse(points, true) {}
  Plan forward;
  Plan inverse;
};

ComplexFft::ComplexFft(std::size_t points) : plans_(std::make_unique<Plans>(points)) {}

ComplexFft::~ComplexFft() = default;

void ComplexFft::forward(const float* in, float* out) const {
  plans_->forward.run(in, out);
}

void ComplexFft::inverse(const float* in, float* out) const {
  plans_->inverse.run(in, out);
}

}  // namespace soundstage
