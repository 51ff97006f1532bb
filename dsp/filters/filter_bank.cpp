#include "filters/filter_bank.h"

#include <soundstage/interleave.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/filter_bank.cpp"
#include <hwy/foreach_target.h>

#include "filters/section-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

template <class Tag>
HWY_INLINE SectionLanes<Tag> section_at(const Input& coefficients, const Output& state,
                                        std::size_t index, std::size_t lane) {
  return {
      [&](std::size_t row) { return coefficients[Section::kCoefficients * index + row] + lane; },
      state[2 * index] + lane, state[2 * index + 1] + lane};
}

/// Several sections in one loop overlap their waits: those in a row for one vector of channels, or
/// else those side by side for as many vectors.
template <class Tag, bool InRow, std::size_t... Index>
HWY_INLINE void run_stages(const Input& coefficients, const Output& state, std::size_t first,
                           const float* in, float* out, std::size_t frames) {
  const auto index = [](std::size_t i) { return InRow ? i : 0; };
  const auto lane = [=](std::size_t i) { return first + (InRow ? 0 : i * hn::MaxLanes(Tag())); };
  SectionLanes<Tag> stages[] = {section_at<Tag>(coefficients, state, index(Index), lane(Index))...};
  const std::size_t channels = state.frames();
  for (std::size_t at = 0; at < frames * channels; at += channels) {
    if constexpr (InRow) {
      auto x = hn::LoadU(Tag(), in + at + first);
      ((x = stages[Index].next(x)), ...);
      hn::StoreU(x, Tag(), out + at + first);
    } else {
      (hn::StoreU(stages[Index].next(hn::LoadU(Tag(), in + at + lane(Index))), Tag(),
                  out + at + lane(Index)),
       ...);
    }
  }
  (stages[Index].save(state[2 * index(Index)] + lane(Index),
                      state[2 * index(Index) + 1] + lane(Index)),
   ...);
}

/// One to three sections. The last vector of a frame may spill zeros into the next frame, so it
/// goes first and the other vectors write over them.
template <class Tag>
HWY_INLINE void run_vectors(const Input& coefficients, const Output& state, const float* in,
                            float* out, std::size_t frames) {
  constexpr std::size_t kWidth = hn::MaxLanes(Tag());
  const std::size_t count = state.channels() / 2;
  std::size_t vectors = (state.frames() + kWidth - 1) / kWidth;
  for (; count == 1 && vectors >= 2; vectors -= 2)
    run_stages<Tag, false, 0, 1>(coefficients, state, (vectors - 2) * kWidth, in, out, frames);
  while (vectors-- > 0) {
    const std::size_t lane = vectors * kWidth;
    if (count == 1) run_stages<Tag, true, 0>(coefficients, state, lane, in, out, frames);
    if (count == 2) run_stages<Tag, true, 0, 1>(coefficients, state, lane, in, out, frames);
    if (count == 3) run_stages<Tag, true, 0, 1, 2>(coefficients, state, lane, in, out, frames);
  }
}

void run_sections(Input coefficients, Output state, const float* in, float* out,
                  std::size_t frames) {
  if (state.frames() <= 4) return run_vectors<Quad>(coefficients, state, in, out, frames);
  run_vectors<Wide>(coefficients, state, in, out, frames);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_sections);

namespace {

constexpr std::size_t kCoefficients = Section::kCoefficients;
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
  std::size_t row = kCoefficients * index;
  for (const float value : section.coefficients()) coefficients_[row++][channel] = value;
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
