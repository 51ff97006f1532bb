// A Section in each lane of a vector. Highway includes this once for each instruction set, so the
// guard flips with the target.
#if defined(SOUNDSTAGE_SECTION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SOUNDSTAGE_SECTION_INL_H
#undef SOUNDSTAGE_SECTION_INL_H
#else
#define SOUNDSTAGE_SECTION_INL_H
#endif

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// Trapezoidal state-variable filters. Each integrator adds a small step to its state, which keeps
/// the precision that a coefficient close to 1 would lose.
template <class Tag>
struct SectionLanes {
  using Vector = hn::Vec<Tag>;

  /// `row(i)` points to each lane's Section::coefficients()[i].
  template <class Row>
  HWY_INLINE SectionLanes(Row&& row, const float* band_state, const float* low_state)
      : decay(hn::LoadU(Tag(), row(0))),
        couple(hn::LoadU(Tag(), row(1))),
        feed(hn::LoadU(Tag(), row(2))),
        from_input(hn::LoadU(Tag(), row(3))),
        from_band(hn::LoadU(Tag(), row(4))),
        from_gap(hn::LoadU(Tag(), row(5))),
        from_low(hn::LoadU(Tag(), row(6))),
        band(hn::LoadU(Tag(), band_state)),
        low(hn::LoadU(Tag(), low_state)) {}

  HWY_INLINE Vector next(Vector x) {
    const Vector gap = x - low;
    const Vector y = hn::MulAdd(
        from_input, x, hn::MulAdd(from_gap, gap, hn::MulAdd(from_band, band, from_low * low)));
    next_band(x);
    return y;
  }

  /// The output of a plain band-pass for less work, over half its Section::band.
  HWY_INLINE Vector next_band(Vector x) {
    const Vector gap = x - low;
    const Vector before = band;
    low = hn::MulAdd(feed, gap, hn::MulAdd(couple, band, low));
    band = hn::MulAdd(couple, gap, hn::MulAdd(decay, band, band));
    return before + band;
  }

  HWY_INLINE void save(float* band_state, float* low_state) const {
    hn::StoreU(band, Tag(), band_state);
    hn::StoreU(low, Tag(), low_state);
  }

  Vector decay, couple, feed, from_input, from_band, from_gap, from_low;
  Vector band, low;
};

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
