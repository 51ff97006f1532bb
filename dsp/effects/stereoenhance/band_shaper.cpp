#include "effects/stereoenhance/band_shaper.h"

#include <utility>

#include "core/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/stereoenhance/band_shaper.cpp"
#include <hwy/foreach_target.h>

#include "filters/section-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using BandTag = hn::CappedTag<float, BandShaper::kBands>;

/// One signal's bands in one vector.
struct BandLanes {
  HWY_INLINE BandLanes(const BandShaper::Filters& filters, const BandShaper::Signal& signal,
                       std::size_t lane)
      : highpass([&](std::size_t row) { return &filters[row][lane]; }, &signal.state[0][lane],
                 &signal.state[1][lane]),
        bandpass([&](std::size_t row) { return &filters[Section::kCoefficients + row][lane]; },
                 &signal.state[2][lane], &signal.state[3][lane]),
        gains(hn::LoadU(BandTag(), &signal.gains[lane])),
        steps(hn::LoadU(BandTag(), &signal.steps[lane])),
        energies(hn::LoadU(BandTag(), &signal.energies[lane])) {}

  HWY_INLINE float next(float sample) {
    const auto bands = bandpass.next(highpass.next(hn::Set(BandTag(), sample)));
    energies = hn::MulAdd(bands, bands, energies);
    gains += steps;
    return hn::GetLane(hn::SumOfLanes(BandTag(), gains * bands));
  }

  HWY_INLINE void save(BandShaper::Signal& signal, std::size_t lane) const {
    highpass.save(&signal.state[0][lane], &signal.state[1][lane]);
    bandpass.save(&signal.state[2][lane], &signal.state[3][lane]);
    hn::StoreU(gains, BandTag(), &signal.gains[lane]);
    hn::StoreU(energies, BandTag(), &signal.energies[lane]);
  }

  SectionLanes<BandTag> highpass;
  SectionLanes<BandTag> bandpass;
  hn::Vec<BandTag> gains, steps, energies;
};

void shape_bands(const BandShaper::Filters& filters, BandShaper::Signal* signals, Input in,
                 Output out) {
  for (std::size_t lane = 0; lane < BandShaper::kBands; lane += hn::MaxLanes(BandTag())) {
    BandLanes sum(filters, signals[0], lane);
    BandLanes difference(filters, signals[1], lane);
    for (std::size_t i = 0; i < in.frames(); ++i) {
      out[0][i] += sum.next(in[0][i]);
      out[1][i] += difference.next(in[1][i]);
    }
    sum.save(signals[0], lane);
    difference.save(signals[1], lane);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(shape_bands);

void BandShaper::set_band(std::size_t band, const Section& filter) {
  std::size_t row = Section::kCoefficients;
  for (const float value : filter.coefficients()) filters_[row++][band] = value;
}

void BandShaper::set_highpass(const Section& filter) {
  std::size_t row = 0;
  for (const float value : filter.coefficients()) filters_[row++].fill(value);
}

void BandShaper::glide_to(std::size_t signal, const Bands& gains, std::size_t frames) {
  Signal& own = signals_[signal];
  own.gains = frames == 0 ? gains : own.target;
  own.target = gains;
  const float each = frames == 0 ? 0 : 1.0F / static_cast<float>(frames);
  for (std::size_t band = 0; band < kBands; ++band)
    own.steps[band] = each * (gains[band] - own.gains[band]);
}

BandShaper::Bands BandShaper::take_energies(std::size_t signal) {
  return std::exchange(signals_[signal].energies, {});
}

void BandShaper::process(Input in, Output out) {
  silence(out);
  HWY_DYNAMIC_DISPATCH(shape_bands)(filters_, signals_.data(), in, out);
}

void BandShaper::reset() {
  signals_ = {};
}

}  // namespace soundstage
#endif
