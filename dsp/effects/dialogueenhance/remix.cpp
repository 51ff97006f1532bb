#include "effects/dialogueenhance/remix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/dialogueenhance/remix.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

template <bool kHasSpeech, class GainAt>
HWY_INLINE void remix_with(GainAt at, const float* whole, const float* speech,
                           dialogue::RemixGains gains, float* out, std::size_t frames) {
  for_each_vector(frames, [=](auto tag, std::size_t i) HWY_ATTR {
    const auto cut = at(tag, gains.cut, i);
    const auto on_background = cut * at(tag, gains.background, i);
    auto sum = on_background * hn::LoadU(tag, whole + i);
    if constexpr (kHasSpeech) {
      const auto on_speech = cut * at(tag, gains.speech, i) * at(tag, gains.lift, i);
      sum = hn::MulAdd(on_speech - on_background, hn::LoadU(tag, speech + i), sum);
    }
    hn::StoreU(sum, tag, out + i);
  });
}

/// Gains that stand still round as moving ones do, but their products are formed only once.
template <bool kHasSpeech>
HWY_INLINE void remix_channel(const float* whole, const float* speech,
                              const dialogue::RemixGains& gains, float* out, std::size_t frames) {
  if (gains.speech.slope == 0 && gains.background.slope == 0 && gains.lift.slope == 0 &&
      gains.cut.slope == 0) {
    const auto still = [](auto tag, Line line, std::size_t)
                           HWY_ATTR { return hn::Set(tag, line.start); };
    remix_with<kHasSpeech>(still, whole, speech, gains, out, frames);
  } else {
    const auto moving = [](auto tag, Line line, std::size_t i)
                            HWY_ATTR { return along(tag, line, i); };
    remix_with<kHasSpeech>(moving, whole, speech, gains, out, frames);
  }
}

void remix_block(const float* whole, const float* speech, const dialogue::RemixGains& gains,
                 float* out, std::size_t frames) {
  if (speech != nullptr) return remix_channel<true>(whole, speech, gains, out, frames);
  remix_channel<false>(whole, speech, gains, out, frames);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(remix_block);

void dialogue::remix(const float* whole, const float* speech, const RemixGains& gains, float* out,
                     std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(remix_block)(whole, speech, gains, out, frames);
}

}  // namespace soundstage
#endif
