#include "speech/bands.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cmath>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "speech/bands.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using dialogue::kBands;

void gather_bands(const std::size_t* starts, const float* triangles, const float* powers,
                  float* bands, std::size_t count) {
  constexpr std::size_t kStep = AudioBuffer::kMargin;
  for (std::size_t band = 0; band < count; ++band) {
    const std::size_t end = starts[band + 1 < kBands ? band + 1 : band];
    Floats sum = splat(0);
    for (std::size_t k = starts[band == 0 ? 0 : band - 1]; k < end; k += kStep) {
      for (std::size_t i = 0; i < kStep; i += kLanes) {
        sum = hn::MulAdd(load(triangles + i), load(powers + k + i), sum);
      }
      triangles += kStep;
    }
    bands[band] = sum_of(sum);
  }
}

/// What one stretch writes past its end, the next overwrites.
void spread_bands(const std::size_t* starts, const float* upper_share, const float* bands,
                  float* values) {
  for (std::size_t band = 0; band + 1 < kBands; ++band) {
    const Floats from = splat(bands[band]);
    const Floats step = splat(bands[band + 1]) - from;
    const std::size_t end = starts[band + 1];
    for (std::size_t k = starts[band]; k < end; k += kLanes) {
      store(hn::MulAdd(load(upper_share + k), step, from), values + k);
    }
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(gather_bands);
HWY_EXPORT(spread_bands);

namespace dialogue {
namespace {

constexpr double kTopHertz = 16000;
/// Glasberg and Moore's ERB number is proportional to log(1 + f / 229 Hz).
constexpr double kErbCornerHertz = 229;
/// A bin at 48 kHz: no band is narrower.
constexpr double kLeastSpacingHertz = 23.4375;

}  // namespace

double Bands::centre_hertz(std::size_t band) {
  const auto k = static_cast<double>(band);
  const double erb = std::pow(1 + kTopHertz / kErbCornerHertz, k / (kBands - 1));
  return std::max(k * kLeastSpacingHertz, kErbCornerHertz * (erb - 1));
}

Bands::Bands(std::size_t size, int rate) : all_bins_(size / 2 + 1) {
  const double bin_hertz = rate / static_cast<double>(size);
  std::size_t bin = 0;
  for (std::size_t band = 1; band < kBands; ++band) {
    const double from = centre_hertz(band - 1);
    const double to = centre_hertz(band);
    for (; bin <= size / 2 && static_cast<double>(bin) * bin_hertz <= to; ++bin) {
      upper_share_.push_back(
          static_cast<float>(ramp(static_cast<double>(bin) * bin_hertz, from, to)));
    }
    starts_[band] = bin;
  }
  upper_share_.resize(bins() + AudioBuffer::kMargin);

  const auto scale = static_cast<float>(4 / square(static_cast<double>(size)));
  for (std::size_t band = 0; band < kBands; ++band) {
    const std::size_t end = starts_[std::min(band + 1, kBands - 1)];
    for (std::size_t k = starts_[band == 0 ? 0 : band - 1]; k < end; ++k) {
      triangles_.push_back(scale * (k < starts_[band] ? upper_share_[k] : 1 - upper_share_[k]));
    }
    while (triangles_.size() % AudioBuffer::kMargin != 0) triangles_.push_back(0);
  }
}

void Bands::gather(const float* powers, PerBand& bands, std::size_t count) const {
  HWY_DYNAMIC_DISPATCH(gather_bands)
  (starts_.data(), triangles_.data(), powers, bands.data(), count);
}

void Bands::spread(const PerBand& bands, float* values) const {
  HWY_DYNAMIC_DISPATCH(spread_bands)(starts_.data(), upper_share_.data(), bands.data(), values);
  std::fill(values + bins(), values + all_bins_, bands.back());
}

}  // namespace dialogue
}  // namespace soundstage
#endif
