#include "speech/network_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "speech/network_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, so that it is compiled for each target.
#include <hwy/contrib/math/math-inl.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using dialogue::kBands;
using dialogue::Layer;

HWY_INLINE Floats load_halves(const std::uint16_t* from) {
  const auto bits = hn::LoadU(hn::Rebind<std::uint16_t, Wide>(), from);
  return hn::PromoteTo(Wide(), hn::BitCast(hn::Rebind<hwy::float16_t, Wide>(), bits));
}

HWY_INLINE Floats logistic(Floats x) {
  constexpr float kSaturated = 30;
  const Floats held = hn::Min(hn::Max(x, splat(-kSaturated)), splat(kSaturated));
  return splat(1) / (splat(1) + hn::Exp(Wide(), hn::Neg(held)));
}

HWY_INLINE Floats hyperbolic_tangent(Floats x) {
  return hn::MulSub(splat(2), logistic(x + x), splat(1));
}

void apply_layer(const Layer& layer, const float* in, float* out) {
  constexpr std::size_t kPanel = Layer::kPanel;
  constexpr std::size_t kVectors = kPanel / kLanes;
  // Columns are taken several at a time, so that eight sums are under way at once.
  constexpr std::size_t kColumns = 8 / kVectors;
  const std::uint16_t* weights = layer.weights.data();
  for (std::size_t row = 0; row < layer.outputs; row += kPanel) {
    Floats sums[kColumns * kVectors];
    for (Floats& sum : sums) sum = splat(0);
    for (std::size_t column = 0; column < layer.inputs; column += kColumns) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kColumns * kVectors; ++i) {
        sums[i] = hn::MulAdd(load_halves(weights + i * kLanes), splat(in[column + i / kVectors]),
                             sums[i]);
      }
      weights += kColumns * kPanel;
    }
    for (std::size_t v = 0; v < kVectors; ++v) {
      Floats total = load(layer.bias.data() + row + v * kLanes);
      for (std::size_t i = 0; i < kColumns; ++i) total = total + sums[i * kVectors + v];
      store(total, out + row + v * kLanes);
    }
  }
}

void apply_tanh(float* values, std::size_t count) {
  for (std::size_t i = 0; i < count; i += kLanes) {
    store(hyperbolic_tangent(load(values + i)), values + i);
  }
}

void step_state(const float* from_input, const float* from_state, float* state, std::size_t units) {
  for (std::size_t i = 0; i < units; i += kLanes) {
    const Floats reset = logistic(load(from_input + i) + load(from_state + i));
    const Floats keep = logistic(load(from_input + units + i) + load(from_state + units + i));
    const Floats candidate = hyperbolic_tangent(
        hn::MulAdd(reset, load(from_state + 2 * units + i), load(from_input + 2 * units + i)));
    store(hn::MulAdd(keep, load(state + i) - candidate, candidate), state + i);
  }
}

void find_gains(const float* outputs, const dialogue::Cues& cues, float* gains) {
  using dialogue::kKnots;
  constexpr float kKnotsPerBand = (kKnots - 1.0F) / (kBands - 1);
  const float* const slopes = outputs + kBands;
  for (std::size_t k = 0; k < kBands; k += kLanes) {
    const Floats place = hn::Iota(Wide(), static_cast<float>(k)) * splat(kKnotsPerBand);
    Floats sum = load(outputs + k);
    for (std::size_t knot = 0; knot < kKnots; ++knot) {
      Floats at_knot = splat(0);
      for (std::size_t cue = 0; cue < dialogue::kSlopedCues; ++cue) {
        at_knot = hn::MulAdd(splat(slopes[cue * kKnots + knot]), load(&cues[cue][k]), at_knot);
      }
      const Floats distance = hn::Abs(place - splat(static_cast<float>(knot)));
      sum = hn::MulAdd(hn::Max(splat(1) - distance, splat(0)), at_knot, sum);
    }
    store(logistic(sum), gains + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(apply_layer);
HWY_EXPORT(apply_tanh);
HWY_EXPORT(step_state);
HWY_EXPORT(find_gains);

void dialogue::apply_layer(const Layer& layer, const float* in, float* out) {
  HWY_DYNAMIC_DISPATCH(apply_layer)(layer, in, out);
}
void dialogue::apply_tanh(float* values, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(apply_tanh)(values, count);
}
void dialogue::step_state(const float* from_input, const float* from_state, float* state,
                          std::size_t units) {
  HWY_DYNAMIC_DISPATCH(step_state)(from_input, from_state, state, units);
}
void dialogue::find_gains(const float* outputs, const Cues& cues, PerBand& gains) {
  HWY_DYNAMIC_DISPATCH(find_gains)(outputs, cues, gains.data());
}

}  // namespace soundstage
#endif
