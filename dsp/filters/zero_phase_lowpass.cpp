#include "filters/zero_phase_lowpass.h"

#include <array>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// By then the response at the lowest corner has fallen to 3%.
constexpr double kShortestSeconds = 0.02;

}  // namespace

ZeroPhaseLowpass::ZeroPhaseLowpass(int rate) : rate_(rate) {
  for (std::size_t delay = 1; delay < frames_in(kShortestSeconds, rate); delay *= 2) {
    factors_.push_back({History(delay), History(delay)});
  }
}

void ZeroPhaseLowpass::tune(double corner_hertz) {
  const std::complex<double> pole =
      std::exp(std::polar(2 * kPi * corner_hertz / rate_, 0.75 * kPi));
  std::complex<double> power = pole;
  for (Factor& factor : factors_) {
    factor.power = power;
    power *= power;
  }
  gain_ = static_cast<float>(1 / ((1.0 - power) / (1.0 - pole)).imag());
  forward_.set(0, 0, Section::lowpass(Section::warp(corner_hertz, rate_), Section::kButterworth));
}

void ZeroPhaseLowpass::process(const float* in, float* out, std::size_t frames) {
  const Output parts = parts_.view(frames);
  kernels::scale(in, {gain_}, parts[0], frames);
  silence(parts.select(1, 1));
  for (Factor& factor : factors_) {
    const float* const re = factor.re.push(parts[0], frames);
    const float* const im = factor.im.push(parts[1], frames);
    const std::size_t delay = factor.re.depth();
    const float a = factor.power.real();
    const float b = factor.power.imag();
    kernels::weighted_sum(std::array<Term, 3>{{{re - delay, 1}, {re, a}, {im, -b}}}, parts[0],
                          frames);
    kernels::weighted_sum(std::array<Term, 3>{{{im - delay, 1}, {re, b}, {im, a}}}, parts[1],
                          frames);
  }
  forward_.process(parts.select(1, 1), {&out, 1, frames});
}

void ZeroPhaseLowpass::reset() {
  for (Factor& factor : factors_) {
    factor.re.reset();
    factor.im.reset();
  }
  forward_.reset();
}

}  // namespace soundstage
