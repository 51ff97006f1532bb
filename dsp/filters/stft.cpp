#include "filters/stft.h"

#include <cmath>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/stft.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void overlap_add(const float* frame, const float* window, const float* tail, float gain, float* out,
                 std::size_t hop) {
#pragma GCC unroll 2
  for (std::size_t i = 0; i < hop; i += kLanes)
    store(splat(gain) * hn::MulAdd(load(frame + i), load(window + i), load(tail + i)), out + i);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(overlap_add);

Stft::Stft(std::size_t size, std::size_t inputs, std::size_t outputs)
    : fft_(size),
      window_(1, size),
      frame_(1, size),
      hops_{{{inputs, size / 2}, {inputs, size / 2}, {inputs, size / 2}}},
      finished_(outputs, size / 2),
      overlap_(outputs, size / 2),
      lanes_(outputs),
      results_(outputs) {
  const auto length = static_cast<double>(size);
  for (std::size_t i = 0; i < size; ++i)
    window_[0][i] = static_cast<float>(std::sin(kPi * (static_cast<double>(i) + 0.5) / length));
  reset();
}

void Stft::analyse(std::size_t input, Spectrum spectrum) {
  kernels::multiply(older_hop(input), window_[0], frame_[0], hop());
  kernels::multiply(hops_[newest_][input], window_[0] + hop(), frame_[0] + hop(), hop());
  fft_.forward(frame_[0], spectrum);
}

const float* Stft::tail_of(std::size_t output) {
  const Lane& lane = lanes_[output];
  if (lane.was_synthesised) return overlap_[output];
  if (lane.last_gain == 0) {
    std::fill_n(overlap_[output], hop(), 0.0F);
    return overlap_[output];
  }
  kernels::scale(older_hop(output), {lane.last_gain * size()}, overlap_[output], hop());
  for (int turn = 0; turn < 2; ++turn)
    kernels::multiply(overlap_[output], window_[0] + hop(), overlap_[output], hop());
  return overlap_[output];
}

void Stft::add_to_tail(std::size_t output) {
  HWY_DYNAMIC_DISPATCH(overlap_add)
  (frame_[0], window_[0], tail_of(output), 1.0F / size(), finished_[output], hop());
}

void Stft::synthesise(std::size_t output, Spectrum spectrum) {
  fft_.inverse(spectrum, frame_[0]);
  add_to_tail(output);
  kernels::multiply(frame_[0] + hop(), window_[0] + hop(), overlap_[output], hop());
  lanes_[output].synthesised = true;
}

const float* Stft::finish_passing(std::size_t output) {
  const Lane& lane = lanes_[output];
  if (!lane.was_synthesised && lane.gain == lane.last_gain) {
    if (lane.gain == 1) return older_hop(output);
    if (lane.gain != 0) {
      kernels::scale(older_hop(output), {lane.gain}, finished_[output], hop());
    } else if (!lane.was_silent) {
      std::fill_n(finished_[output], hop(), 0.0F);
    }
  } else if (lane.gain == 0) {
    kernels::scale(tail_of(output), {1.0F / size()}, finished_[output], hop());
  } else {
    kernels::scale(older_hop(output), {lane.gain * size()}, frame_[0], hop());
    kernels::multiply(frame_[0], window_[0], frame_[0], hop());
    add_to_tail(output);
  }
  return finished_[output];
}

void Stft::end_frame() {
  for (std::size_t c = 0; c < lanes_.size(); ++c) {
    Lane& lane = lanes_[c];
    results_[c] = lane.synthesised ? finished_[c] : finish_passing(c);
    const bool silent =
        !lane.synthesised && !lane.was_synthesised && lane.gain == 0 && lane.last_gain == 0;
    lane = {.was_synthesised = lane.synthesised, .last_gain = lane.gain, .was_silent = silent};
  }
  newest_ = (newest_ + 1) % hops_.size();
  filled_ = 0;
}

void Stft::reset() {
  for (AudioBuffer& audio : hops_) audio.clear();
  std::ranges::fill(lanes_, Lane{});
  finished_.clear();
  for (std::size_t c = 0; c < results_.size(); ++c) results_[c] = finished_[c];
  filled_ = 0;
}

}  // namespace soundstage
#endif
