#include "speech/network_kernels.h"

#include <cstring>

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

using Sums = hn::RebindToSigned<Wide>;
using Shorts = hn::Repartition<std::int16_t, Wide>;

/// An input of 1 in fixed point. No cue passes 8, and no sum of a row can overflow.
constexpr float kUnit = 4096;
static_assert(dialogue::kInputs >= dialogue::Model::kMostUnits &&
              dialogue::kInputs * INT8_MAX * -INT16_MIN < INT32_MAX);

HWY_INLINE Floats logistic(Floats x) {
  constexpr float kSaturated = 30;
  const Floats held = hn::Min(hn::Max(x, splat(-kSaturated)), splat(kSaturated));
  return splat(1) / (splat(1) + hn::Exp(Wide(), hn::Neg(held)));
}

HWY_INLINE Floats hyperbolic_tangent(Floats x) {
  return hn::MulSub(splat(2), logistic(x + x), splat(1));
}

void apply_layer(const Layer& layer, const float* in, float* out) {
  std::int16_t fixed[dialogue::kInputs];
  for (std::size_t i = 0; i < layer.inputs; i += kLanes) {
    const hn::Rebind<std::int16_t, Wide> narrow;
    hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(load(in + i) * splat(kUnit))), narrow,
               fixed + i);
  }

  constexpr std::size_t kVectors = Layer::kPanel / kLanes;
  const std::int8_t* weights = layer.weights.data();
  for (std::size_t row = 0; row < layer.outputs; row += Layer::kPanel) {
    hn::Vec<Sums> sums[kVectors][2];
    for (auto& halves : sums) halves[0] = halves[1] = hn::Zero(Sums());
#pragma GCC unroll 4
    for (std::size_t column = 0; column < layer.inputs; column += 2) {
      std::int32_t pair = 0;
      std::memcpy(&pair, fixed + column, sizeof(pair));
      const auto inputs = hn::BitCast(Shorts(), hn::Set(Sums(), pair));
#pragma GCC unroll 4
      for (auto& halves : sums) {
        const auto bytes = hn::LoadU(hn::Rebind<std::int8_t, Shorts>(), weights);
        halves[0] = hn::ReorderWidenMulAccumulate(Sums(), hn::PromoteTo(Shorts(), bytes), inputs,
                                                  halves[0], halves[1]);
        weights += 2 * kLanes;
      }
    }
    for (std::size_t v = 0; v < kVectors; ++v) {
      const std::size_t at = row + v * kLanes;
      const Floats total =
          hn::ConvertTo(Wide(), hn::RearrangeToOddPlusEven(sums[v][0], sums[v][1]));
      store(hn::MulAdd(total * splat(1 / kUnit), load(&layer.steps[at]), load(&layer.bias[at])),
            out + at);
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

void find_gains(const float* outputs, const dialogue::Cues& cues, std::size_t sloped_cues,
                float* gains) {
  using dialogue::kKnots;
  constexpr float kKnotsPerBand = (kKnots - 1.0F) / (kBands - 1);
  const float* const slopes = outputs + kBands;
  for (std::size_t k = 0; k < kBands; k += kLanes) {
    const Floats place = hn::Iota(Wide(), static_cast<float>(k)) * splat(kKnotsPerBand);
    Floats sum = load(outputs + k);
    // Only the knots next to these bands weigh anything.
    const std::size_t first = k * (kKnots - 1) / (kBands - 1);
    const std::size_t last =
        std::min((k + kLanes - 1) * (kKnots - 1) / (kBands - 1) + 1, kKnots - 1);
    for (std::size_t knot = first; knot <= last; ++knot) {
      Floats at_knot = splat(0);
      for (std::size_t cue = 0; cue < sloped_cues; ++cue) {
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
void dialogue::find_gains(const float* outputs, const Cues& cues, std::size_t sloped_cues,
                          PerBand& gains) {
  HWY_DYNAMIC_DISPATCH(find_gains)(outputs, cues, sloped_cues, gains.data());
}

}  // namespace soundstage
#endif
