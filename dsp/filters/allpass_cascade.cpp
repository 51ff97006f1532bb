#include "filters/allpass_cascade.h"

#include <algorithm>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/allpass_cascade.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using Echo = AllpassCascade::Echo;

/// `Count` sections at once, between which the signal stays in a register.
template <std::size_t Count>
HWY_INLINE void run_echoes(const Echo* sections, AudioBuffer& rings, std::size_t first,
                           std::size_t position, const float* in, float* out, std::size_t frames) {
  const std::size_t size = rings.frames();
  Echo echoes[Count];
  float* inner[Count];
  // A vector may neither reach its own echo nor be stored across a ring's end.
  bool in_vectors = true;
  for (std::size_t s = 0; s < Count; ++s) {
    echoes[s] = sections[first + s];
    inner[s] = rings[first + s];
    in_vectors &= echoes[s].frames >= kLanes;
  }
  const auto step = [&](auto tag, std::size_t i) HWY_ATTR {
    const std::size_t at = (position + i) & (size - 1);
    auto signal = hn::LoadU(tag, in + i);
    for (std::size_t s = 0; s < Count; ++s) {
      const auto gain = hn::Set(tag, echoes[s].gain);
      const auto echo = hn::LoadU(tag, inner[s] + ((at - echoes[s].frames) & (size - 1)));
      const auto now = hn::NegMulAdd(gain, echo, signal);
      hn::StoreU(now, tag, inner[s] + at);
      signal = hn::MulAdd(gain, now, echo);
    }
    hn::StoreU(signal, tag, out + i);
    if (at >= kLanes) return;
    for (float* const ring : inner) hn::StoreU(hn::LoadU(tag, ring + at), tag, ring + size + at);
  };
  std::size_t i = 0;
  for (; i < frames && (!in_vectors || (position + i) % kLanes != 0); ++i) step(Single(), i);
  for (; i + kLanes <= frames; i += kLanes) step(Wide(), i);
  for (; i < frames; ++i) step(Single(), i);
}

void run_cascade(const Echo* sections, AudioBuffer& rings, std::size_t position, const float* in,
                 float* out, std::size_t frames) {
  for (std::size_t first = 0; first < rings.channels(); first += 3, in = out) {
    const std::size_t left = rings.channels() - first;
    if (left == 1) run_echoes<1>(sections, rings, first, position, in, out, frames);
    if (left == 2) run_echoes<2>(sections, rings, first, position, in, out, frames);
    if (left >= 3) run_echoes<3>(sections, rings, first, position, in, out, frames);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_cascade);

AllpassCascade::AllpassCascade(std::vector<Echo> sections)
    : sections_(std::move(sections)),
      rings_(sections_.size(), std::bit_ceil(std::ranges::max(sections_, {}, &Echo::frames).frames +
                                             AudioBuffer::kMargin)) {}

void AllpassCascade::process(const float* in, float* out, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(run_cascade)(sections_.data(), rings_, position_, in, out, frames);
  position_ += frames;
}

}  // namespace soundstage
#endif
