#include "filters/delay_allpass.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/delay_allpass.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void run_delay_allpass(const float* in, std::span<float> ring, std::size_t position,
                       std::size_t delay, float gain, float* out, std::size_t frames) {
  const std::size_t mask = ring.size() - 1;
  float* const inner = ring.data();
  const auto step = [=](auto tag, std::size_t i, std::size_t at) HWY_ATTR {
    const auto g = hn::Set(tag, gain);
    const auto echo = hn::LoadU(tag, inner + ((at - delay) & mask));
    const auto now = hn::NegMulAdd(g, echo, hn::LoadU(tag, in + i));
    hn::StoreU(now, tag, inner + at);
    hn::StoreU(hn::MulAdd(g, now, echo), tag, out + i);
  };
  for (std::size_t i = 0; i < frames;) {
    std::size_t at = (position + i) & mask;
    // A vector may neither reach its own echo nor be stored across the ring's end.
    if (delay < kLanes || at % kLanes != 0 || frames - i < kLanes) {
      step(Single(), i++, at);
      if (at < kLanes) inner[ring.size() + at] = inner[at];
      continue;
    }
    // The first vector goes alone, since its repeat may soon be read.
    const std::size_t whole = (frames - i) / kLanes * kLanes;
    const std::size_t end = at == 0 ? kLanes : std::min(at + whole, ring.size());
#pragma GCC unroll 2
    for (; at < end; at += kLanes, i += kLanes) step(Wide(), i, at);
    store(load(inner), inner + ring.size());
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_delay_allpass);

DelayAllpass::DelayAllpass(std::size_t frames, double gain)
    : delay_(frames),
      gain_(static_cast<float>(gain)),
      ring_(1, std::bit_ceil(frames + AudioBuffer::kMargin)) {}

void DelayAllpass::process(const float* in, float* out, std::size_t frames) {
  const std::span ring(ring_[0], ring_.frames());
  HWY_DYNAMIC_DISPATCH(run_delay_allpass)(in, ring, position_, delay_, gain_, out, frames);
  position_ += frames;
}

}  // namespace soundstage
#endif
