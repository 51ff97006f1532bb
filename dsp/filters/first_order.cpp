#include "filters/first_order.h"

#include <cmath>

#include "core/units.h"
#include "core/validation.h"

namespace soundstage {

void FirstOrderAllpass::set_corner(double hertz) {
  const double warped = std::tan(kPi * held_to({1, 0.49 * rate_}, hertz) / rate_);
  pole_ = (1 - warped) / (1 + warped);
}

// (p - z^-1) / (1 - p z^-1), ordered so that only a multiply and an add wait on the last output.
void FirstOrderAllpass::process(const float* in, float* out, std::size_t frames) {
  for (std::size_t i = 0; i < frames; ++i) {
    const double now = in[i];
    last_out_ = (pole_ * now - last_in_) + pole_ * last_out_;
    last_in_ = now;
    out[i] = static_cast<float>(last_out_);
  }
}

}  // namespace soundstage
