// Helpers for vector kernels. Highway includes this once for each instruction set, so the guard
// flips with the target.
#if defined(SOUNDSTAGE_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SOUNDSTAGE_SIMD_INL_H
#undef SOUNDSTAGE_SIMD_INL_H
#else
#define SOUNDSTAGE_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "core/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The widest vector, up to the 16 floats that AudioBuffer pads for.
using Wide = hn::CappedTag<float, 16>;
/// For a few channels side by side, where a wide vector would straddle cache lines for nothing.
using Quad = hn::CappedTag<float, 4>;
using Single = hn::CappedTag<float, 1>;
using Floats = hn::Vec<Wide>;
inline constexpr std::size_t kLanes = hn::MaxLanes(Wide());

HWY_INLINE Floats splat(float value) {
  return hn::Set(Wide(), value);
}
HWY_INLINE Floats load(const float* from) {
  return hn::LoadU(Wide(), from);
}
HWY_INLINE void store(Floats value, float* to) {
  hn::StoreU(value, Wide(), to);
}

/// Calls `body(tag, index)` on whole vectors, then on the single lanes that are left.
template <class Body>
HWY_INLINE void for_each_vector(std::size_t count, Body&& body) {
  std::size_t i = 0;
  const std::size_t whole = count / kLanes * kLanes;
#pragma GCC unroll 2
  for (; i < whole; i += kLanes) body(Wide(), i);
  for (; i < count; ++i) body(Single(), i);
}

/// The line's values from frame `i` of the block.
template <class Tag>
HWY_INLINE hn::Vec<Tag> along(Tag tag, const Line& line, std::size_t i) {
  const auto frame = hn::Iota(tag, 1) + hn::Set(tag, static_cast<float>(line.position + i));
  return hn::MulAdd(frame, hn::Set(tag, line.slope), hn::Set(tag, line.start));
}

HWY_INLINE float sum_of(Floats lanes) {
  return hn::GetLane(hn::SumOfLanes(Wide(), lanes));
}

HWY_INLINE Floats positive(Floats x) {
  return hn::Max(x, splat(0));
}

/// 0 at `from`, 1 at `to`, straight between them and level beyond.
HWY_INLINE Floats ramp(Floats x, float from, float to) {
  return hn::Min(positive((x - splat(from)) * splat(1 / (to - from))), splat(1));
}

/// One complex number in each lane.
struct Complexes {
  Floats re;
  Floats im;
};

HWY_INLINE Complexes operator+(Complexes a, Complexes b) {
  return {a.re + b.re, a.im + b.im};
}
HWY_INLINE Complexes operator-(Complexes a, Complexes b) {
  return {a.re - b.re, a.im - b.im};
}
HWY_INLINE Complexes operator*(Floats gain, Complexes z) {
  return {gain * z.re, gain * z.im};
}
HWY_INLINE Complexes operator*(Complexes a, Complexes b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
/// gain * z + sum
HWY_INLINE Complexes mul_add(Floats gain, Complexes z, Complexes sum) {
  return {hn::MulAdd(gain, z.re, sum.re), hn::MulAdd(gain, z.im, sum.im)};
}
HWY_INLINE Complexes conjugate(Complexes z) {
  return {z.re, hn::Neg(z.im)};
}
HWY_INLINE Floats power(Complexes z) {
  return hn::MulAdd(z.re, z.re, z.im * z.im);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
