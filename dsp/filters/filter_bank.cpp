#include "filters/filter_bank.h"

#include <soundstage/interleave.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/filter_bank.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// One section of one vector of channels. Each integrator adds a small step to its state, which
/// keeps the precision that a coefficient close to 1 would lose.
struct Stage {
  Floats decay, couple, feed, from_input, from_band, from_gap, from_low;
  Floats band, low;

  HWY_INLINE Floats next(Floats x) {
    const Floats gap = x - low;
    const Floats y = hn::MulAdd(from_input, x, hn::MulAdd(from_gap, gap, hn::MulAdd(from_band, band, from_low * low)));
    low += hn::MulAdd(feed, gap, couple * band);
    band += hn::MulAdd(couple, gap, decay * band);
    return y;
  }
};

/// Several sections in one loop overlap their waits.
template <std::size_t Count>
HWY_INLINE void run_stages(Input coefficients, Output state, std::size_t lane, const float* in,
                           float* out, std::size_t frames) {
  Stage stages[Count];
  for (std::size_t s = 0; s < Count; ++s) {
    const auto row = [&](std::size_t r) HWY_ATTR { return load(coefficients[7 * s + r] + lane); };
    stages[s] = {row(0), row(1), row(2), row(3), row(4), row(5), row(6),
                 load(state[2 * s] + lane), load(state[2 * s + 1] + lane)};
  }
  const std::size_t channels = state.frames();
  for (std::size_t at = lane; at < frames * channels; at += channels) {
    Floats x = load(in + at);
#pragma GCC unroll 3
    for (Stage& stage : stages) x = stage.next(x);
    store(x, out + at);
  }
  for (std::size_t s = 0; s < Count; ++s) {
    store(stages[s].band, state[2 * s] + lane);
    store(stages[s].low, state[2 * s + 1] + lane);
  }
}

/// One to three sections. The last vector of a frame may spill zeros into the next frame, so it
/// goes first and the other vectors write over them.
void run_sections(Input coefficients, Output state, const float* in, float* out, std::size_t frames) {
  for (std::size_t vector = (state.frames() + kLanes - 1) / kLanes; vector-- > 0;) {
    const std::size_t lane = vector * kLanes;
    const std::size_t count = state.channels() / 2;
    if (count == 1) run_stages<1>(coefficients, state, lane, in, out, frames);
    if (count == 2) run_stages<2>(coefficients, state, lane, in, out, frames);
    if (count == 3) run_stages<3>(coefficients, state, lane, in, out, frames);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_sections);

namespace {

constexpr std::size_t kCoefficients = 7;
constexpr std::size_t kChunkFrames = 128;

}  // namespace

FilterBank::FilterBank(std::size_t channels, std::size_t sections)
    : sections_(sections),
      coefficients_(kCoefficients * sections, channels),
      state_(2 * sections, channels),
      interleaved_(2, channels * kChunkFrames) {
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t s = 0; s < sections; ++s) set(c, s, {});
  }
}

void FilterBank::set(std::size_t channel, std::size_t index, const Section& section) {
  // The outputs are band' = a1 band + a2 gap and low' = low + a2 band + a3 gap.
  const double g = section.corner;
  const double a1 = 1 / (1 + g * (g + section.damping));
  const double a2 = g * a1;
  const double a3 = g * a2;
  const double of_band = section.band - section.damping * section.high;
  const double of_low = section.low - section.high;
  std::size_t row = kCoefficients * index;
  for (const double value : {2 * a1 - 2, 2 * a2, 2 * a3, section.high, of_band * a1 + of_low * a2,
                             of_band * a2 + of_low * a3, of_low}) {
    coefficients_[row++][channel] = static_cast<float>(value);
  }
}

void FilterBank::set(std::size_t channel, std::initializer_list<Section> cascade) {
  std::size_t index = 0;
  for (const Section& section : cascade) set(channel, index++, section);
}

void FilterBank::process(Input in, Output out) {
  for (std::size_t done = 0; done < in.frames(); done += kChunkFrames) {
    const std::size_t frames = std::min(in.frames() - done, kChunkFrames);
    float* from = interleaved_[0];
    float* to = interleaved_[1];
    interleave(in.slice(done, frames), from);
    for (std::size_t first = 0; first < sections_;) {
      const std::size_t left = sections_ - first;
      const std::size_t count = left == 4 ? 2 : std::min<std::size_t>(left, 3);
      HWY_DYNAMIC_DISPATCH(run_sections)
      (coefficients_.view().select(kCoefficients * first, kCoefficients * count),
       state_.view().select(2 * first, 2 * count), from, to, frames);
      std::swap(from, to);
      first += count;
    }
    deinterleave(from, out.slice(done, frames));
  }
}

}  // namespace soundstage
#endif
