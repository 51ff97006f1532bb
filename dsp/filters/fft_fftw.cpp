#include <fftw3.h>
#include <soundstage/audio_buffer.h>

#include <mutex>

#include "filters/complex_fft.h"

namespace soundstage {
namespace {

/// FFTW leaves the input of an out-of-place complex transform alone, but does not say so in C.
fftwf_complex* as_complex(const float* samples) {
  return reinterpret_cast<fftwf_complex*>(const_cast<float*>(samples));
}

}  // namespace

struct ComplexFft::Plans {
  fftwf_plan forward;
  fftwf_plan inverse;
};

ComplexFft::ComplexFft(std::size_t points) : plans_(std::make_unique<Plans>()) {
  // FFTW's own lock, which also serves a program that links us statically and plans too.
  static std::once_flag once;
  std::call_once(once, fftwf_make_planner_thread_safe);

  // An estimated plan is the same on every run, and so is its rounding; a measured one is not.
  const AudioBuffer model(2, 2 * points);
  const auto plan = [&](int sign) {
    return fftwf_plan_dft_1d(static_cast<int>(points), as_complex(model[0]), as_complex(model[1]),
                             sign, FFTW_ESTIMATE);
  };
  *plans_ = {plan(FFTW_FORWARD), plan(FFTW_BACKWARD)};
}

ComplexFft::~ComplexFft() {
  fftwf_destroy_plan(plans_->forward);
  fftwf_destroy_plan(plans_->inverse);
}

void ComplexFft::forward(const float* in, float* out) const {
  fftwf_execute_dft(plans_->forward, as_complex(in), as_complex(out));
}

void ComplexFft::inverse(const float* in, float* out) const {
  fftwf_execute_dft(plans_->inverse, as_complex(in), as_complex(out));
}

}  // namespace soundstage
