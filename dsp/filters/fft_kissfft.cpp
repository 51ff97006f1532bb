#include <kiss_fft.h>

#include <vector>

#include "design/design_cache.h"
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
  Plan(Plan&&) = default;

  /// A transform that is not in place only reads its plan, so every instance can use the same.
  static std::shared_ptr<const Plan> shared(std::size_t points, bool inverse) {
    static DesignCache<std::pair<std::size_t, bool>, Plan> cache;
    return cache.get({points, inverse}, [&] { return Plan(points, inverse); });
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
  explicit Plans(std::size_t points)
      : forward(Plan::shared(points, false)), inverse(Plan::shared(points, true)) {}
  std::shared_ptr<const Plan> forward;
  std::shared_ptr<const Plan> inverse;
};

ComplexFft::ComplexFft(std::size_t points) : plans_(std::make_unique<Plans>(points)) {}

ComplexFft::~ComplexFft() = default;

void ComplexFft::forward(const float* in, float* out) const {
  plans_->forward->run(in, out);
}

void ComplexFft::inverse(const float* in, float* out) const {
  plans_->inverse->run(in, out);
}

}  // namespace soundstage
