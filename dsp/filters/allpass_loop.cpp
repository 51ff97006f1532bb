#include "filters/allpass_loop.h"

#include <soundstage/interleave.h>

#include <span>

#include "core/kernels.h"
#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/allpass_loop.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using Sections = std::span<const AllpassLoop::FourSections>;
constexpr std::size_t kPorts = AllpassLoop::kPorts;
constexpr std::size_t kMostSections = 52;

/// One frame through the chain. The wait for its output sets the speed of the whole loop, so what
/// the states add is summed first, and each four sections put one multiply-add in the input's way.
template <class Tag, class Vector = hn::Vec<Tag>>
HWY_INLINE Vector run_chain(Tag tag, Sections sections, std::span<const float> odd, Vector* state,
                            Vector x) {
  for (const AllpassLoop::FourSections& four : sections) {
    const auto pole = [&](std::size_t s) HWY_ATTR { return hn::Set(tag, four.poles[s]); };
    Vector stored = state[0];
    for (std::size_t s = 1; s < 4; ++s) stored = hn::NegMulAdd(pole(s), stored, state[s]);
    const Vector y = hn::MulAdd(hn::Set(tag, four.product), x, stored);
    for (std::size_t s = 0; s < 4; ++s, ++state) {
      const Vector next = s == 3 ? y : hn::NegMulAdd(pole(s), x, *state);
      *state = hn::MulAdd(pole(s), next, x);
      x = next;
    }
  }
  for (const float pole : odd) {
    const Vector y = hn::NegMulAdd(hn::Set(tag, pole), x, *state);
    *state++ = hn::MulAdd(hn::Set(tag, pole), y, x);
    x = y;
  }
  return x;
}

template <class Tag>
HWY_INLINE void run_lanes(Tag tag, Sections sections, std::span<const float> odd, Output junctions,
                          const AudioBuffer* steps, Output state, std::size_t lane, const float* in,
                          float* out, std::size_t frames) {
  using Vector = hn::Vec<Tag>;
  Vector gains[2 * kPorts * kPorts];
  Vector held[2 + kMostSections];  // the junction's state, the one-frame delay, then the chain
  for (std::size_t g = 0; g < std::size(gains); ++g) gains[g] = hn::LoadU(tag, junctions[g] + lane);
  for (std::size_t s = 0; s < state.channels(); ++s) held[s] = hn::LoadU(tag, state[s] + lane);

  Vector own = hn::LoadU(tag, state[0] + lane);
  Vector returning = hn::LoadU(tag, state[1] + lane);
  const std::size_t channels = state.frames();
  for (std::size_t at = lane; at < frames * channels; at += channels) {
    for (std::size_t g = 0; steps != nullptr && g < std::size(gains); ++g) {
      gains[g] += hn::LoadU(tag, (*steps)[g] + lane);
    }
    const Vector arriving[kPorts] = {hn::LoadU(tag, in + at), own, returning};
    Vector leaving[kPorts];
    for (std::size_t to = 0; to < kPorts; ++to) {
      leaving[to] = hn::Zero(tag);
      for (std::size_t from = 0; from < kPorts; ++from) {
        const Vector* const gain = &gains[2 * (to * kPorts + from)];
        leaving[to] = hn::MulAdd(gain[1], hn::Reverse2(tag, arriving[from]),
                                 hn::MulAdd(gain[0], arriving[from], leaving[to]));
      }
    }
    hn::StoreU(leaving[AllpassLoop::kOutside], tag, out + at);
    own = leaving[AllpassLoop::kState];
    returning = run_chain(tag, sections, odd, held + 2, leaving[AllpassLoop::kAllpass]);
  }

  held[0] = own;
  held[1] = returning;
  for (std::size_t s = 0; s < state.channels(); ++s) hn::StoreU(held[s], tag, state[s] + lane);
  for (std::size_t g = 0; g < std::size(gains); ++g) hn::StoreU(gains[g], tag, junctions[g] + lane);
}

/// The last vector of a frame may spill zeros into the next frame, so it goes first.
void run_loop(Sections sections, std::span<const float> odd, Output junctions,
              const AudioBuffer* steps, Output state, const float* in, float* out,
              std::size_t frames) {
  if (state.frames() <= 4) {
    return run_lanes(Quad(), sections, odd, junctions, steps, state, 0, in, out, frames);
  }
  for (std::size_t vector = (state.frames() + kLanes - 1) / kLanes; vector-- > 0;) {
    run_lanes(Wide(), sections, odd, junctions, steps, state, vector * kLanes, in, out, frames);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_loop);

namespace {

constexpr std::size_t kChunkFrames = 128;
constexpr std::size_t kGainRows = 2 * AllpassLoop::kPorts * AllpassLoop::kPorts;

}  // namespace

AllpassLoop::AllpassLoop(const std::vector<double>& pole_hertz, int rate, std::size_t pairs)
    : targets_(kGainRows, 2 * pairs),
      junctions_(kGainRows, 2 * pairs),
      steps_(kGainRows, 2 * pairs),
      interleaved_(2, 2 * pairs * kChunkFrames) {
  for (const double hertz : pole_hertz) {
    if (hertz > 0.45 * rate) continue;
    std::vector<float>& poles = odd_sections_;
    poles.push_back(static_cast<float>(std::tan(kPi / 4 - kPi * hertz / rate)));
    if (poles.size() < 4) continue;
    const double product = double{poles[0]} * poles[1] * poles[2] * poles[3];
    sections_.push_back({{poles[0], poles[1], poles[2], poles[3]}, static_cast<float>(product)});
    poles.clear();
  }
  state_ = AudioBuffer(2 + 4 * sections_.size() + odd_sections_.size(), 2 * pairs);
  for (std::size_t pair = 0; pair < pairs; ++pair) aim(pair, kOpen);
  glide(0);
}

void AllpassLoop::aim(std::size_t pair, const Junction& junction) {
  std::size_t row = 0;
  for (const auto& gains : junction) {
    for (const std::complex<double> gain : gains) {
      // The real part multiplies the pair as it is, and the imaginary part the pair exchanged.
      float* const straight = targets_[row++] + 2 * pair;
      float* const crossed = targets_[row++] + 2 * pair;
      straight[0] = straight[1] = static_cast<float>(gain.real());
      crossed[1] = static_cast<float>(gain.imag());
      crossed[0] = -crossed[1];
    }
  }
}

void AllpassLoop::glide(std::size_t frames) {
  gliding_ = frames;
  if (frames == 0) return copy(targets_.view(), junctions_.view());
  const float each = 1.0F / static_cast<float>(frames);
  for (std::size_t row = 0; row < kGainRows; ++row) {
    for (std::size_t c = 0; c < steps_.frames(); ++c)
      steps_[row][c] = each * (targets_[row][c] - junctions_[row][c]);
  }
}

void AllpassLoop::process(Input in, Output out) {
  for (std::size_t done = 0; done < in.frames(); done += kChunkFrames) {
    const std::size_t frames = std::min(in.frames() - done, kChunkFrames);
    interleave(in.slice(done, frames), interleaved_[0]);
    HWY_DYNAMIC_DISPATCH(run_loop)
    (sections_, odd_sections_, junctions_.view(), gliding_ > 0 ? &steps_ : nullptr, state_.view(),
     interleaved_[0], interleaved_[1], frames);
    deinterleave(interleaved_[1], out.slice(done, frames));
  }
  if (gliding_ == 0) return;
  gliding_ -= in.frames();
  if (gliding_ == 0) glide(0);
}

}  // namespace soundstage
#endif
