#include "effects/stereoenhance/band_shaper.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/stereoenhance/band_shaper.cpp"
#include <hwy/foreach_target.h>

#include "filters/section-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// One vector of a row.
template <class Tag>
struct RowLanes {
  using Vector = hn::Vec<Tag>;

  HWY_INLINE RowLanes(const BandShaper::Row& row, std::size_t lane)
      : filter([&](std::size_t index) { return &row.coefficients[index][lane]; },
               &row.state.band[lane], &row.state.low[lane]),
        gains(hn::LoadU(Tag(), &row.state.gains[lane])),
        steps(hn::LoadU(Tag(), &row.state.steps[lane])),
        energies(hn::LoadU(Tag(), &row.state.energies[lane])) {}

  HWY_INLINE Vector weighted(Vector filtered) {
    gains += steps;
    return gains * filtered;
  }

  HWY_INLINE Vector next_bands(float sample) {
    const Vector bands = filter.next_band(hn::Set(Tag(), sample));
    energies = hn::MulAdd(bands, bands, energies);
    return weighted(bands);
  }

  HWY_INLINE void save(BandShaper::Row& row, std::size_t lane) const {
    filter.save(&row.state.band[lane], &row.state.low[lane]);
    hn::StoreU(gains, Tag(), &row.state.gains[lane]);
    hn::StoreU(energies, Tag(), &row.state.energies[lane]);
  }

  SectionLanes<Tag> filter;
  Vector gains, steps, energies;
};

/// Four lanes, of which the even ones add up to all its even ones, and the odd ones likewise.
template <class Tag>
HWY_INLINE hn::Vec<Quad> folded(hn::Vec<Tag> lanes) {
  if constexpr (hn::MaxLanes(Tag()) == 4) {
    return lanes;
  } else {
    return hn::LowerHalf(Quad(), lanes) + hn::UpperHalf(Quad(), lanes);
  }
}

template <class Tag, std::size_t... Lane>
HWY_INLINE void shape_lanes(BandShaper::Row* rows, Input in, Output out) {
  constexpr std::size_t kWidth = hn::MaxLanes(Tag());
  const Quad quad;
  RowLanes<Quad> front(rows[BandShaper::kFront], 0);
  RowLanes<Tag> sum[] = {{rows[BandShaper::kSum], Lane}...};
  RowLanes<Tag> difference[] = {{rows[BandShaper::kDifference], Lane}...};
  const std::array from{in[0], in[1]};
  const std::array to{out[0], out[1]};
  // The three steps are a frame apart, so that none waits for another.
  auto ahead = hn::Zero(quad);
  auto filler = hn::Zero(quad);
  auto both = hn::Zero(Tag());
  for (std::size_t i = 0; i < in.frames() + 2; ++i) {
    if (i >= 2) {
      auto parts = filler + folded<Tag>(both);
      parts += hn::Shuffle1032(parts);
      to[0][i - 2] = hn::GetLane(parts);
      to[1][i - 2] = hn::GetLane(hn::DupOdd(parts));
    }
    if (i >= 1 && i <= in.frames()) {
      const auto a = (sum[Lane / kWidth].next_bands(hn::GetLane(ahead)) + ...);
      const auto b = (difference[Lane / kWidth].next_bands(hn::GetLane(hn::DupOdd(ahead))) + ...);
      both = hn::InterleaveLower(Tag(), a, b) + hn::InterleaveUpper(Tag(), a, b);
      filler = front.weighted(ahead);
    }
    if (i < in.frames())
      ahead = front.filter.next(hn::OddEven(hn::Set(quad, from[1][i]), hn::Set(quad, from[0][i])));
  }
  front.save(rows[BandShaper::kFront], 0);
  (sum[Lane / kWidth].save(rows[BandShaper::kSum], Lane), ...);
  (difference[Lane / kWidth].save(rows[BandShaper::kDifference], Lane), ...);
}

void shape_bands(BandShaper::Row* rows, Input in, Output out) {
  if (kLanes < BandShaper::kBands) return shape_lanes<Quad, 0, 4>(rows, in, out);
  shape_lanes<hn::CappedTag<float, BandShaper::kBands>, 0>(rows, in, out);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(shape_bands);

void BandShaper::Row::set(std::size_t lane, const Section& filter) {
  std::size_t index = 0;
  for (const float value : filter.coefficients()) coefficients[index++][lane] = value;
}

void BandShaper::Row::glide_to(const Bands& next, std::size_t frames) {
  state.gains = std::exchange(state.targets, next);
  const float each = 1.0F / static_cast<float>(frames);
  for (std::size_t lane = 0; lane < kBands; ++lane)
    state.steps[lane] = each * (state.targets[lane] - state.gains[lane]);
}

void BandShaper::set_band(std::size_t band, const Section& filter) {
  for (const std::size_t row : {kSum, kDifference}) rows_[row].set(band, filter);
  scales_[band] = static_cast<float>(filter.band / 2);
}

void BandShaper::set_bass(const Section& highpass, const Section& filler) {
  for (const std::size_t lane : {kSum, kDifference}) rows_[kFront].set(lane, highpass);
  rows_[kFront].set(kFillerLane, filler);
}

void BandShaper::glide_to(const Bands& sum, const Bands& difference, float filler,
                          std::size_t frames) {
  std::array<Bands, kRows> gains{sum, difference};
  for (std::size_t band = 0; band < kBands; ++band) {
    gains[kSum][band] *= scales_[band];
    gains[kDifference][band] *= scales_[band];
  }
  gains[kFront][kFillerLane] = filler;
  for (std::size_t row = 0; row < kRows; ++row) rows_[row].glide_to(gains[row], frames);
}

std::array<BandShaper::Bands, 2> BandShaper::take_energies() {
  return {std::exchange(rows_[kSum].state.energies, {}),
          std::exchange(rows_[kDifference].state.energies, {})};
}

void BandShaper::process(Input in, Output out) {
  HWY_DYNAMIC_DISPATCH(shape_bands)(rows_.data(), in, out);
}

void BandShaper::reset() {
  for (Row& row : rows_) row.state = {};
}

}  // namespace soundstage
#endif
