#include "speech/spectrum_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "speech/spectrum_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void sum_and_difference(Spectrum a, Spectrum b, float scale, Spectrum sum, Spectrum difference,
                        std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Complexes first = load(a, k);
    const Complexes second = load(b, k);
    store(splat(scale) * (first + second), sum, k);
    store(splat(scale) * (first - second), difference, k);
  }
}

void cross_power(Spectrum a, Spectrum b, float* out, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    store(in_phase(load(a, k), load(b, k)), out + k);
  }
}

void change_of_turn(Spectrum now, Spectrum last_phase, Spectrum last_turn, Spectrum change,
                    std::size_t bins) {
  constexpr float kLeastPower = 1e-14F;
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats strength = power(load(now, k));
    const Complexes phase = splat(1) / hn::Sqrt(strength + splat(kLeastPower)) * load(now, k);
    const Complexes turn = phase * conjugate(load(last_phase, k));
    store(strength * (turn * conjugate(load(last_turn, k))), change, k);
    store(phase, last_phase, k);
    store(turn, last_turn, k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(sum_and_difference);
HWY_EXPORT(cross_power);
HWY_EXPORT(change_of_turn);

void dialogue::sum_and_difference(Spectrum a, Spectrum b, float scale, Spectrum sum,
                                  Spectrum difference, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(sum_and_difference)(a, b, scale, sum, difference, bins);
}
void dialogue::cross_power(Spectrum a, Spectrum b, float* out, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(cross_power)(a, b, out, bins);
}
void dialogue::change_of_turn(Spectrum now, Spectrum last_phase, Spectrum last_turn,
                              Spectrum change, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(change_of_turn)(now, last_phase, last_turn, change, bins);
}

}  // namespace soundstage
#endif
