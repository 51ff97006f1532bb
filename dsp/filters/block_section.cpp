#include "filters/block_section.h"

#include "core/control_clock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/block_section.cpp"
#include <hwy/foreach_target.h>

#include "filters/section-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

constexpr std::size_t kFrames = BlockSection::kFrames;
constexpr std::size_t kSize = BlockSection::kSize;

void find_block_matrix(const Section& section, Output matrix) {
  const auto coefficients = section.coefficients();
  for (std::size_t from = 0; from < kSize; ++from) {
    float* const row = matrix[from];
    row[from] = 1;
    SectionLanes<Single> filter([&](std::size_t i) { return &coefficients[i]; }, row + kFrames,
                                row + kFrames + 1);
    for (std::size_t i = 0; i < kFrames; ++i)
      row[i] = hn::GetLane(filter.next(hn::Set(Single(), row[i])));
    filter.save(row + kFrames, row + kFrames + 1);
  }
}

/// An unfinished block is worked out too, but leaves the states. What lies beyond its last frame
/// has a gain of 0 on those before.
void run_blocks(Input matrix, Input in, Output states, Output out) {
  const hn::CappedTag<float, kSize> tag;
  constexpr std::size_t kWidth = hn::MaxLanes(tag);
  constexpr std::size_t kVectors = kSize / kWidth;
  hn::Vec<decltype(tag)> gains[kVectors][kSize];
  for (std::size_t v = 0; v < kVectors; ++v) {
    for (std::size_t from = 0; from < kSize; ++from)
      gains[v][from] = hn::Load(tag, matrix[from] + v * kWidth);
  }
  const auto run = [&](const float* x, float* last, float* y, bool whole) HWY_ATTR {
    const float state[] = {last[kFrames], last[kFrames + 1]};
    for (std::size_t v = 0; v < kVectors; ++v) {
      auto sum = hn::Zero(tag);
#pragma GCC unroll 8
      for (std::size_t from = 0; from < kSize; ++from) {
        const float value = from < kFrames ? x[from] : state[from - kFrames];
        sum = hn::MulAdd(hn::Set(tag, value), gains[v][from], sum);
      }
      hn::StoreU(sum, tag, y + v * kWidth);
      if (whole) hn::Store(sum, tag, last + v * kWidth);
    }
  };
  const float* const x[] = {in[0], in[1]};
  float* const last[] = {states[0], states[1]};
  float* const y[] = {out[0], out[1]};
  for (std::size_t at = 0, frames = in.frames(); at < frames; at += kFrames) {
    run(x[0] + at, last[0], y[0] + at, at + kFrames <= frames);
    run(x[1] + at, last[1], y[1] + at, at + kFrames <= frames);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(find_block_matrix);
HWY_EXPORT(run_blocks);

BlockSection::BlockSection(const Section& section)
    : matrix_(kSize, kSize),
      inputs_(2, kFrames + kBlockFrames),
      outputs_(2, inputs_.frames()),
      states_(2, kSize) {
  HWY_DYNAMIC_DISPATCH(find_block_matrix)(section, matrix_.view());
}

Input BlockSection::process(Input pair) {
  const std::size_t first = begun_;
  const Output in = inputs_.view(first + pair.frames());
  copy(pair, in.slice(first, pair.frames()));
  HWY_DYNAMIC_DISPATCH(run_blocks)(matrix_.view(), in, states_.view(), outputs_.view());
  begun_ = in.frames() % kFrames;
  if (in.frames() >= kFrames) copy(in.slice(in.frames() - begun_, begun_), in.slice(0, begun_));
  return outputs_.view().slice(first, pair.frames());
}

void BlockSection::reset() {
  inputs_.clear();
  states_.clear();
  begun_ = 0;
}

}  // namespace soundstage
#endif
