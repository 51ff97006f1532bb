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

HWY_INLINE Complexes mirrored(Complexes z) {
  // Two fixed shuffles are quicker than the one by a table that Reverse() makes.
  const auto reversed = [](Floats x)
                            HWY_ATTR { return hn::ReverseBlocks(Wide(), hn::Reverse4(Wide(), x)); };
  return conjugate({reversed(z.re), reversed(z.im)});
}

HWY_INLINE void store_packed(Complexes z, float* pairs) {
  hn::StoreInterleaved2(z.re, z.im, Wide(), pairs);
}

void unpack_spectrum(const float* packed, Spectrum twiddles, Spectrum out, std::size_t half) {
  for (std::size_t k = 0; k < half / 2; k += kLanes) {
    const std::size_t opposite = half - k - kLanes + 1;
    const Complexes up = load_packed(packed + 2 * k);
    const Complexes down = mirrored(load_packed(packed + 2 * opposite));
    const Complexes even = up + down;
    const Complexes odd = load(twiddles, k) * (up - down);
    store(splat(0.5F) * (even + odd), out, k);
    store(mirrored(splat(0.5F) * (even - odd)), out, opposite);
  }
  out.re[half / 2] = packed[half];
  out.im[half / 2] = -packed[half + 1];
}

void pack_spectrum(Spectrum in, Spectrum twiddles, float* packed, std::size_t half) {
  for (std::size_t k = 0; k < half / 2; k += kLanes) {
    const std::size_t opposite = half - k - kLanes + 1;
    const Complexes up = load(in, k);
    const Complexes down = mirrored(load(in, opposite));
    const Complexes even = up + down;
    const Complexes odd = conjugate(load(twiddles, k)) * (up - down);
    store_packed(even + odd, packed + 2 * k);
    store_packed(mirrored(even - odd), packed + 2 * opposite);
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
  float* const packed = packed_[0];
  half_.forward(signal, packed);
  packed[size_] = packed[0];  // Z[H] is Z[0]
  packed[size_ + 1] = packed[1];
  HWY_DYNAMIC_DISPATCH(unpack_spectrum)(packed, twiddles_[0], spectrum, size_ / 2);
}

void RealFft::inverse(Spectrum spectrum, float* signal) {
  HWY_DYNAMIC_DISPATCH(pack_spectrum)(spectrum, twiddles_[0], packed_[0], size_ / 2);
  half_.inverse(packed_[0], signal);
}

}  // namespace soundstage
#endif
