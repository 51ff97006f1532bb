// Vectors in space, with one frequency bin in each lane. Highway includes this once for each
// instruction set, so the guard flips with the target.
#if defined(SOUNDSTAGE_BINS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SOUNDSTAGE_BINS_INL_H
#undef SOUNDSTAGE_BINS_INL_H
#else
#define SOUNDSTAGE_BINS_INL_H
#endif

#include "effects/ambidecode/parametric/wave_kernels.h"
#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// In the order of AmbiX.
struct Vectors {
  Floats y;
  Floats z;
  Floats x;
};

struct Velocities {
  Complexes y;
  Complexes z;
  Complexes x;
};

struct FieldBins {
  Complexes w;
  Velocities v;
};

HWY_INLINE Vectors operator+(Vectors a, Vectors b) {
  return {a.y + b.y, a.z + b.z, a.x + b.x};
}
HWY_INLINE Vectors operator-(Vectors a, Vectors b) {
  return {a.y - b.y, a.z - b.z, a.x - b.x};
}
HWY_INLINE Vectors operator*(Floats gain, Vectors a) {
  return {gain * a.y, gain * a.z, gain * a.x};
}
/// Axis by axis.
HWY_INLINE Vectors operator*(Vectors a, Vectors b) {
  return {a.y * b.y, a.z * b.z, a.x * b.x};
}
HWY_INLINE Floats sum(Vectors a) {
  return a.y + a.z + a.x;
}
HWY_INLINE Floats dot(Vectors a, Vectors b) {
  return hn::MulAdd(a.y, b.y, hn::MulAdd(a.z, b.z, a.x * b.x));
}
/// Each axis takes the next one's value.
HWY_INLINE Vectors rolled(Vectors a) {
  return {a.z, a.x, a.y};
}
/// Zero stays zero.
HWY_INLINE Vectors unit(Vectors a) {
  return (splat(1) / hn::Sqrt(dot(a, a) + splat(1e-30F))) * a;
}
HWY_INLINE Vectors choose(hn::Mask<Wide> first, Vectors a, Vectors b) {
  return {hn::IfThenElse(first, a.y, b.y), hn::IfThenElse(first, a.z, b.z),
          hn::IfThenElse(first, a.x, b.x)};
}

HWY_INLINE Velocities operator-(const Velocities& a, const Velocities& b) {
  return {a.y - b.y, a.z - b.z, a.x - b.x};
}
HWY_INLINE Velocities operator*(Vectors direction, Complexes signal) {
  return {direction.y * signal, direction.z * signal, direction.x * signal};
}
HWY_INLINE Complexes dot(Vectors a, const Velocities& v) {
  return {dot(a, Vectors{v.y.re, v.z.re, v.x.re}), dot(a, Vectors{v.y.im, v.z.im, v.x.im})};
}
HWY_INLINE Vectors in_phase(const Velocities& v, Complexes b) {
  return {in_phase(v.y, b), in_phase(v.z, b), in_phase(v.x, b)};
}

// From bin `k` on.

HWY_INLINE Vectors load(const AudioBuffer& rows, std::size_t first, std::size_t k) {
  return {load(rows[first] + k), load(rows[first + 1] + k), load(rows[first + 2] + k)};
}
HWY_INLINE void store(Vectors a, AudioBuffer& rows, std::size_t first, std::size_t k) {
  store(a.y, rows[first] + k);
  store(a.z, rows[first + 1] + k);
  store(a.x, rows[first + 2] + k);
}
HWY_INLINE FieldBins load(const waves::Field& from, std::size_t k) {
  return {load(from[0], k), {load(from[1], k), load(from[2], k), load(from[3], k)}};
}
HWY_INLINE void store(const FieldBins& bins, const waves::Field& to, std::size_t k) {
  store(bins.w, to[0], k);
  store(bins.v.y, to[1], k);
  store(bins.v.z, to[2], k);
  store(bins.v.x, to[3], k);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
