#include "filters/delay_allpass.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/delay_allpass.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void run_delay_allpass(const float* in, float* inner, std::size_t delay, float gain, float* out,
                       std::size_t frames) {
  const auto step = [=](auto tag, std::size_t i) HWY_ATTR {
    const auto g = hn::Set(tag, gain);
    const auto echo = hn::LoadU(tag, inner + i - delay);
    const auto now = hn::NegMulAdd(g, echo, hn::LoadU(tag, in + i));
    hn::StoreU(now, tag, inner + i);
    hn::StoreU(hn::MulAdd(g, now, echo), tag, out + i);
  };
  // A vector may not reach its own echo.
  if (delay >= kLanes) return for_each_vector(frames, step);
  for (std::size_t i = 0; i < frames; ++i) step(Single(), i);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_delay_allpass);

void DelayAllpass::process(const float* in, float* out, std::size_t frames) {
  float* const inner = inner_.extend(frames);
  HWY_DYNAMIC_DISPATCH(run_delay_allpass)(in, inner, inner_.depth(), gain_, out, frames);
}

}  // namespace soundstage
#endif
