#include "effects/downmix/power_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/downmix/power_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// Keeps a ratio of powers defined in silence.
constexpr float kSilentPower = 1e-20F;
/// 12 dB. What cancels more deeply than that has too little left to be worth lifting.
constexpr float kMostGain = 3.981F;
/// A smaller correction is rounding. Without it, a channel that plays alone comes out exactly.
constexpr float kLeastCorrection = 1e-5F;

void add_power(Spectrum spectrum, float gain, float* total, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    store(hn::MulAdd(splat(gain), power(load(spectrum, k)), load(total + k)), total + k);
  }
}

void add_joint_power(Spectrum plain, Spectrum leading, float* total, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Complexes bin{load(plain.re + k) - load(leading.im + k),
                        load(plain.im + k) + load(leading.re + k)};
    store(power(bin) + load(total + k), total + k);
  }
}

void find_corrections(keeping::Powers now, keeping::Powers before, float* corrections,
                      std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats wanted =
        three_bins(now.wanted + k) + three_bins(before.wanted + k) + splat(kSilentPower);
    const Floats mixed =
        three_bins(now.mixed + k) + three_bins(before.mixed + k) + splat(kSilentPower);
    const Floats correction = hn::Min(hn::Sqrt(wanted / mixed), splat(kMostGain)) - splat(1);
    store(hn::IfThenElseZero(hn::Abs(correction) > splat(kLeastCorrection), correction),
          corrections + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(add_power);
HWY_EXPORT(add_joint_power);
HWY_EXPORT(find_corrections);

void keeping::add_power(Spectrum spectrum, float gain, float* total, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(add_power)(spectrum, gain, total, bins);
}
void keeping::add_joint_power(Spectrum plain, Spectrum leading, float* total, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(add_joint_power)(plain, leading, total, bins);
}
void keeping::find_corrections(Powers now, Powers before, float* corrections, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(find_corrections)(now, before, corrections, bins);
}

}  // namespace soundstage
#endif
