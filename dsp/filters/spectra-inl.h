// A Spectrum, with one bin in each lane of a vector. Highway includes this once for each
// instruction set, so the guard flips with the target.
#if defined(SOUNDSTAGE_SPECTRA_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SOUNDSTAGE_SPECTRA_INL_H
#undef SOUNDSTAGE_SPECTRA_INL_H
#else
#define SOUNDSTAGE_SPECTRA_INL_H
#endif

#include "core/simd-inl.h"
#include "filters/spectra.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

// From bin `k` on.
HWY_INLINE Complexes load(Spectrum from, std::size_t k) {
  return {load(from.re + k), load(from.im + k)};
}
HWY_INLINE void store(Complexes bins, Spectrum to, std::size_t k) {
  store(bins.re, to.re + k);
  store(bins.im, to.im + k);
}

/// The real part of one times the other's conjugate.
HWY_INLINE Floats in_phase(Complexes a, Complexes b) {
  return hn::MulAdd(a.re, b.re, a.im * b.im);
}

/// Each bin summed with those on either side. It reads into an AudioBuffer's margins.
HWY_INLINE Floats three_bins(const float* middle) {
  return load(middle - 1) + load(middle) + load(middle + 1);
}

/// Moves a running mean that share of the way to `now`, and returns it.
HWY_INLINE Floats follow_mean(Floats now, float approach, float* mean) {
  const Floats before = load(mean);
  const Floats next = hn::MulAdd(splat(approach), now - before, before);
  store(next, mean);
  return next;
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
