#include "filters/sinc_tap.h"

#include <algorithm>
#include <cmath>

#include "core/control_clock.h"
#include "design/units.h"

namespace soundstage {

SincTap::Kernel::Kernel(double frames) : offset(frames) {
  const double fraction = offset - std::floor(offset);
  // From tap to tap, the sinc's sine only changes its sign.
  double sine = std::sin(kPi * (1.0 - kReach - fraction));
  for (std::size_t i = 0; i < gains.size(); ++i, sine = -sine) {
    const double x = static_cast<double>(i + 1) - kReach - fraction;
    const double window = square(square(1 - square(x / kReach)));
    gains[i] = static_cast<float>(std::abs(x) < 1e-6 ? 1 : window * sine / (kPi * x));
  }
}

void SincTap::Kernel::apply(const float* signal, float* out, std::size_t frames) const {
  const double whole = std::floor(offset);
  signal += static_cast<std::ptrdiff_t>(whole);
  if (offset == whole) return copy({&signal, 1, frames}, {&out, 1, frames});
  std::array<Term, 2 * kReach> terms;
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = {signal + i + 1 - kReach, gains[i]};
  kernels::weighted_sum(terms, out, frames);
}

void SincTap::glide_to(double offset, std::size_t frames) {
  length_ = offset == to_.offset ? 0 : frames;
  position_ = 0;
  from_ = to_;
  if (offset != to_.offset) to_ = Kernel(offset);
}

void SincTap::read(const float* signal, float* out, std::size_t frames) {
  to_.apply(signal, out, frames);
  if (position_ >= length_) return;
  std::array<float, kBlockFrames> before;
  from_.apply(signal, before.data(), frames);
  kernels::crossfade(before.data(), out, {0, 1.0F / length_, position_}, out, frames);
  position_ += frames;
}

}  // namespace soundstage
