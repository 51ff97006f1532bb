#include <soundstage/interleave.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/interleave.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using Octet = hn::CappedTag<float, 8>;
/// A tile's shorter side.
inline constexpr std::size_t kFour = 4;

/// Transposes rows of four floats, as many as `Tag` has lanes, into four vectors. `from(i)` and
/// `to(i)` give the rows.
template <class Tag, class From, class To>
HWY_INLINE void transpose_tile(Tag tag, From&& from, To&& to) {
  const auto rows = [&](std::size_t row) HWY_ATTR {
    if constexpr (hn::MaxLanes(Tag()) == kFour) {
      return hn::LoadU(tag, from(row));
    } else {
      return hn::Combine(tag, hn::LoadU(Quad(), from(row + kFour)), hn::LoadU(Quad(), from(row)));
    }
  };
  const auto a = rows(0);
  const auto b = rows(1);
  const auto c = rows(2);
  const auto d = rows(3);
  const auto ac_low = hn::InterleaveLower(tag, a, c);
  const auto bd_low = hn::InterleaveLower(tag, b, d);
  const auto ac_high = hn::InterleaveUpper(tag, a, c);
  const auto bd_high = hn::InterleaveUpper(tag, b, d);
  hn::StoreU(hn::InterleaveLower(tag, ac_low, bd_low), tag, to(0));
  hn::StoreU(hn::InterleaveUpper(tag, ac_low, bd_low), tag, to(1));
  hn::StoreU(hn::InterleaveLower(tag, ac_high, bd_high), tag, to(2));
  hn::StoreU(hn::InterleaveUpper(tag, ac_high, bd_high), tag, to(3));
}

/// Calls `move(planes, frames)` for each tile: its channels' pointers and its place among the
/// interleaved frames. The last tile overlaps its neighbour where the channels do not divide
/// evenly. Returns the number of frames covered.
template <std::size_t Channels, std::size_t Frames, class Sample, class Move>
HWY_INLINE std::size_t for_each_tile(const AudioView<Sample>& planar, Move&& move) {
  /// The interleaved frames stay in the first-level cache until all their channels are done.
  constexpr std::size_t kFramesAtOnce = 128;
  const std::size_t channels = planar.channels();
  if (channels < Channels) return 0;
  const std::size_t frames = planar.frames() / Frames * Frames;
  for (std::size_t start = 0; start < frames; start += kFramesAtOnce) {
    for (std::size_t next = 0; next < channels; next += Channels) {
      const std::size_t first = std::min(next, channels - Channels);
      Sample* planes[Channels];
      for (std::size_t c = 0; c < Channels; ++c) planes[c] = planar[first + c];
      for (std::size_t i = start; i < std::min(start + kFramesAtOnce, frames); i += Frames) {
        move([&](std::size_t row) { return planes[row] + i; },
             [&](std::size_t row) { return (i + row) * channels + first; });
      }
    }
  }
  return frames;
}

template <class Tag>
HWY_INLINE std::size_t interleave_tiles(Tag tag, const Input& planar, float* frames) {
  return for_each_tile<hn::MaxLanes(Tag()), kFour>(planar, [=](auto plane, auto place) HWY_ATTR {
    transpose_tile(tag, plane, [&](std::size_t row) { return frames + place(row); });
  });
}

void interleave(Input planar, float* frames) {
  const std::size_t channels = planar.channels();
  const std::size_t count = planar.frames();
  if (channels == 1) {
    std::copy_n(planar[0], count, frames);
  } else if (channels == 2) {
    for_each_vector(count,
                    [=, left = planar[0], right = planar[1]](auto tag, std::size_t i) HWY_ATTR {
                      hn::StoreInterleaved2(hn::LoadU(tag, left + i), hn::LoadU(tag, right + i),
                                            tag, frames + 2 * i);
                    });
  } else {
    std::size_t done = interleave_tiles(Octet(), planar, frames);
    if (done == 0) done = interleave_tiles(Quad(), planar, frames);
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t i = done; i < count; ++i) frames[i * channels + c] = planar[c][i];
    }
  }
}

void deinterleave(const float* frames, Output planar) {
  const std::size_t channels = planar.channels();
  const std::size_t count = planar.frames();
  if (channels == 1) {
    std::copy_n(frames, count, planar[0]);
  } else if (channels == 2) {
    for_each_vector(count,
                    [=, left = planar[0], right = planar[1]](auto tag, std::size_t i) HWY_ATTR {
                      auto first = hn::Zero(tag);
                      auto second = hn::Zero(tag);
                      hn::LoadInterleaved2(tag, frames + 2 * i, first, second);
                      hn::StoreU(first, tag, left + i);
                      hn::StoreU(second, tag, right + i);
                    });
  } else {
    const std::size_t done =
        for_each_tile<kFour, hn::MaxLanes(Octet())>(planar, [=](auto plane, auto place) HWY_ATTR {
          transpose_tile(
              Octet(), [&](std::size_t row) { return frames + place(row); }, plane);
        });
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t i = done; i < count; ++i) planar[c][i] = frames[i * channels + c];
    }
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(interleave);
HWY_EXPORT(deinterleave);

void interleave(Input planar, float* frames) noexcept {
  HWY_DYNAMIC_DISPATCH(interleave)(planar, frames);
}
void deinterleave(const float* frames, Output planar) noexcept {
  HWY_DYNAMIC_DISPATCH(deinterleave)(frames, planar);
}

}  // namespace soundstage
#endif
