#include "filters/real_fft.h"

#include <cmath>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/real_fft.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

// With Z the transform of the even samples plus j times the odd ones, and H half the size:
//   X[k] = (Z[k] + conj Z[H-k]) / 2 + t[k] (Z[k] - conj Z[H-k]) / 2,   t[k] = -j exp(-j pi k / H)
// and the same with X and Z exchanged and conj t[k] for the way back. Bin H-k is the conjugate of
// the same two terms subtracted, so each step does a vector from either end.

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

HWY_INLINE Complexes load_packed(const float* pairs) {
  Complexes z{splat(0), splat(0)};
  hn::LoadInterleaved2(Wide(), pairs, z.re, z.im);
  return z;
}

HWY_INLINE Complexes reversed(Complexes z) {
  // Two fixed shuffles are quicker than the one by a table that Reverse() makes.
  const auto reverse = [](Floats x)
                           HWY_ATTR { return hn::ReverseBlocks(Wide(), hn::Reverse4(Wide(), x)); };
  return {reverse(z.re), reverse(z.im)};
}

HWY_INLINE void store_packed(Complexes z, float* pairs) {
  hn::StoreInterleaved2(z.re, z.im, Wide(), pairs);
}

/// Turns bins k and H-k of the one transform into twice those of the other.
HWY_INLINE void exchange(Complexes& up, Complexes& down, Complexes twiddle) {
  const Complexes even{up.re + down.re, up.im - down.im};
  const Complexes odd = twiddle * Complexes{up.re - down.re, up.im + down.im};
  up = even + odd;
  down = {even.re - odd.re, odd.im - even.im};
}

void unpack_spectrum(const float* packed, Spectrum twiddles, Spectrum out, std::size_t half) {
  for (std::size_t k = 0; k < half / 2; k += kLanes) {
    const std::size_t opposite = half - k - kLanes + 1;
    Complexes up = load_packed(packed + 2 * k);
    Complexes down = reversed(load_packed(packed + 2 * opposite));
    exchange(up, down, load(twiddles, k));
    store(splat(0.5F) * up, out, k);
    store(reversed(splat(0.5F) * down), out, opposite);
  }
  // Z[H] is Z[0], which the loop did not find there.
  out.set(0, packed[0] + packed[1]);
  out.set(half, packed[0] - packed[1]);
  out.set(half / 2, {packed[half], -packed[half + 1]});
}

void pack_spectrum(Spectrum in, Spectrum twiddles, float* packed, std::size_t half) {
  for (std::size_t k = 0; k < half / 2; k += kLanes) {
    const std::size_t opposite = half - k - kLanes + 1;
    Complexes up = load(in, k);
    Complexes down = reversed(load(in, opposite));
    exchange(up, down, conjugate(load(twiddles, k)));
    store_packed(up, packed + 2 * k);
    store_packed(reversed(down), packed + 2 * opposite);
  }
  packed[half] = 2 * in.re[half / 2];
  packed[half + 1] = -2 * in.im[half / 2];
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(unpack_spectrum);
HWY_EXPORT(pack_spectrum);

RealFft::RealFft(std::size_t size)
    : size_(size),
      half_(size / 2),
      packed_(1, size + 2),
      twiddles_(1, size / 4 + AudioBuffer::kMargin) {
  for (std::size_t k = 0; k < twiddles_.bins(); ++k) {
    const double angle = 2 * kPi * static_cast<double>(k) / static_cast<double>(size);
    twiddles_[0].re[k] = static_cast<float>(-std::sin(angle));
    twiddles_[0].im[k] = static_cast<float>(-std::cos(angle));
  }
}

std::size_t RealFft::fast_size_near(double frames) {
  const auto miss = [frames](std::size_t size) {
    return std::abs(std::log(static_cast<double>(size) / frames));
  };
  std::size_t best = 32;
  for (std::size_t quarter = 8; static_cast<double>(quarter) < frames; quarter *= 2) {
    for (const std::size_t size : {4 * quarter, 5 * quarter, 6 * quarter}) {
      if (size % 32 == 0 && miss(size) < miss(best)) best = size;
    }
  }
  return best;
}

void RealFft::forward(const float* signal, Spectrum spectrum) {
  half_.forward(signal, packed_[0]);
  HWY_DYNAMIC_DISPATCH(unpack_spectrum)(packed_[0], twiddles_[0], spectrum, size_ / 2);
}

void RealFft::inverse(Spectrum spectrum, float* signal) {
  HWY_DYNAMIC_DISPATCH(pack_spectrum)(spectrum, twiddles_[0], packed_[0], size_ / 2);
  half_.inverse(packed_[0], signal);
}

}  // namespace soundstage
#endif
