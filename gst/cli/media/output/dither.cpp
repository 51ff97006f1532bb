#include "cli/media/output/dither.h"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cli/media/output/dither.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which has this file compiled for each instruction set.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace soundstage::cli::HWY_NAMESPACE {

/// The sum of two uniform numbers, from 0 to 2, out of MurmurHash3's finaliser.
HWY_INLINE float triangular(std::uint32_t place) {
  std::uint32_t hash = (place ^ place >> 16) * 0x85ebca6bU;
  hash = (hash ^ hash >> 13) * 0xc2b2ae35U;
  hash ^= hash >> 16;
  return static_cast<float>(static_cast<std::int32_t>((hash >> 16) + (hash & 0xffff) + 1)) / 65536;
}

/// Floats are compared by their bits, since compilers vectorise that without leave to ignore NaN.
template <int kBits, class Integer>
HWY_INLINE void round_to(Samples samples, std::uint32_t place, Integer* integers) {
  constexpr std::int32_t kFullScale = 1 << (kBits - 1);
  constexpr std::int32_t kStep = 1 << (8 * sizeof(Integer) - kBits);
  constexpr std::int32_t kMagnitude = INT32_MAX;
  constexpr auto kOne = std::bit_cast<std::int32_t>(1.0F);
  // The tail of a filter counts as silence once it is 60 dB below a step.
  constexpr auto kNegligible = std::bit_cast<std::int32_t>(1.0F / 1024);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto bits = std::bit_cast<std::int32_t>(samples[i]);
    const std::int32_t clipped = (bits & ~kMagnitude) | std::min(bits & kMagnitude, kOne);
    const float scaled = std::bit_cast<float>(clipped) * kFullScale;
    // A float has no room for 24 bits and the noise, so the fraction is rounded by itself.
    const auto whole = static_cast<std::int32_t>(scaled);
    const float fraction = scaled - static_cast<float>(whole);
    const float noise = triangular(place + static_cast<std::uint32_t>(i));
    const std::int32_t rounded = static_cast<std::int32_t>(fraction + noise + 1.5F) - 2;
    const std::int32_t loses = (std::bit_cast<std::int32_t>(fraction) & kMagnitude) > kNegligible;
    integers[i] = static_cast<Integer>(
        std::clamp(whole + (rounded & -loses), -kFullScale, kFullScale - 1) * kStep);
  }
}

void round_to_16(Samples samples, std::uint32_t place, std::int16_t* integers) {
  round_to<16>(samples, place, integers);
}

void round_to_24(Samples samples, std::uint32_t place, std::int32_t* integers) {
  round_to<24>(samples, place, integers);
}

}  // namespace soundstage::cli::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage::cli {

HWY_EXPORT(round_to_16);
HWY_EXPORT(round_to_24);

void dither(Samples samples, std::uint64_t place, std::int16_t* integers) {
  HWY_DYNAMIC_DISPATCH(round_to_16)(samples, static_cast<std::uint32_t>(place), integers);
}

void dither(Samples samples, std::uint64_t place, std::int32_t* integers) {
  HWY_DYNAMIC_DISPATCH(round_to_24)(samples, static_cast<std::uint32_t>(place), integers);
}

}  // namespace soundstage::cli
#endif
