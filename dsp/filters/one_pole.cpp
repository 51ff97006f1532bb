#include "filters/one_pole.h"

#include <algorithm>
#include <cmath>

#include "filters/section.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/one_pole.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void run_one_pole(const float* in, const float* taps, float feedback, float* out,
                  std::size_t frames) {
  constexpr std::size_t kReach = OnePoleLowpass::kReach;
  static_assert(kLanes <= kReach);
  for_each_vector(frames, [=](auto tag, std::size_t i) HWY_ATTR {
    const auto tap = [&](std::size_t k) HWY_ATTR { return hn::Set(tag, taps[k]); };
    auto even = tap(0) * hn::LoadU(tag, in + i);
    auto odd = hn::Zero(tag);
#pragma GCC unroll 8
    for (std::size_t k = 1; k < kReach; k += 2) {
      odd = hn::MulAdd(tap(k), hn::LoadU(tag, in + i - k), odd);
      even = hn::MulAdd(tap(k + 1), hn::LoadU(tag, in + i - k - 1), even);
    }
    const auto past = hn::LoadU(tag, out + i - kReach);
    hn::StoreU(hn::MulAdd(hn::Set(tag, feedback), past, even + odd), tag, out + i);
  });
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_one_pole);

// 1 / (1 - p z^-1) = (1 + p z^-1 + ... + p^15 z^-15) / (1 - p^16 z^-16)
OnePoleLowpass::OnePoleLowpass(double corner_hertz, int rate, std::size_t depth)
    : inputs_(std::max(depth, kReach)), outputs_(inputs_.depth()) {
  const double warped = Section::warp(corner_hertz, rate);
  const double pole = (1 - warped) / (1 + warped);
  for (std::size_t k = 0; k < kReach; ++k) {
    const auto term = static_cast<float>((1 - pole) / 2 * std::pow(pole, k));
    taps_[k] += term;
    taps_[k + 1] = term;
  }
  feedback_ = static_cast<float>(std::pow(pole, kReach));
}

const float* OnePoleLowpass::process(const float* in, std::size_t frames) {
  float* const out = outputs_.extend(frames);
  HWY_DYNAMIC_DISPATCH(run_one_pole)
  (inputs_.push(in, frames), taps_.data(), feedback_, out, frames);
  return out;
}

}  // namespace soundstage
#endif
