#include "filters/spectra_kernels.h"

#include <algorithm>
#include <complex>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/spectra_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

template <std::size_t Signals, std::size_t Sums>
HWY_INLINE void add_signals(std::span<const Spectrum> all, std::size_t first,
                            const FilteredSum* filtered, std::size_t bins) {
  // Copies, which the compiler knows that no store changes.
  Spectrum signals[Signals];
  Spectrum responses[Sums][Signals];
  FilteredSum sums[Sums];
  std::copy_n(&all[first], Signals, signals);
  std::copy_n(filtered, Sums, sums);
  for (std::size_t s = 0; s < Sums; ++s)
    std::copy_n(sums[s].responses + first, Signals, responses[s]);

  for (std::size_t k = 0; k < bins; k += kLanes) {
    Floats re[Sums];
    Floats im[Sums];
    for (std::size_t i = 0; i < Signals; ++i) {
      const Complexes signal = load(signals[i], k);
      for (std::size_t s = 0; s < Sums; ++s) {
        const auto [c, d] = load(responses[s][i], k);
        re[s] = i == 0 ? signal.re * c : hn::MulAdd(signal.re, c, re[s]);
        im[s] = i == 0 ? signal.re * d : hn::MulAdd(signal.re, d, im[s]);
        re[s] = hn::NegMulAdd(signal.im, d, re[s]);
        im[s] = hn::MulAdd(signal.im, c, im[s]);
      }
    }
    for (std::size_t s = 0; s < Sums; ++s)
      store(mul_add(splat(sums[s].gain), {re[s], im[s]}, load(sums[s].sum, k)), sums[s].sum, k);
  }
}

/// Three signals at a time are few enough for the processor to see each spectrum as a stream, and
/// fetch it ahead.
template <std::size_t Sums>
void add_in_threes(std::span<const Spectrum> signals, const FilteredSum* sums, std::size_t bins) {
  for (std::size_t first = 0; first < signals.size(); first += 3) {
    const std::size_t left = signals.size() - first;
    if (left == 1) add_signals<1, Sums>(signals, first, sums, bins);
    if (left == 2) add_signals<2, Sums>(signals, first, sums, bins);
    if (left >= 3) add_signals<3, Sums>(signals, first, sums, bins);
  }
}

void add_products(std::span<const Spectrum> signals, std::span<const FilteredSum> sums,
                  std::size_t bins) {
  (sums.size() == 1 ? add_in_threes<1> : add_in_threes<2>)(signals, sums.data(), bins);
}

void multiply_spectra(Spectrum a, Spectrum b, Spectrum out, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) store(load(a, k) * load(b, k), out, k);
}

void delay_spectrum(Spectrum in, double share, Spectrum out, std::size_t bins) {
  const std::complex<double> step = std::polar(1.0, -2 * kPi * share);
  std::complex<double> turn = 1;
  float re[kLanes];
  float im[kLanes];
  for (std::size_t k = 0; k < kLanes; ++k, turn *= step) {
    re[k] = static_cast<float>(turn.real());
    im[k] = static_cast<float>(turn.imag());
  }
  const Complexes stride{splat(static_cast<float>(turn.real())),
                         splat(static_cast<float>(turn.imag()))};
  Complexes turns{load(re), load(im)};
  for (std::size_t k = 0; k < bins; k += kLanes, turns = turns * stride)
    store(load(in, k) * turns, out, k);
}

void take_phases(Spectrum magnitudes, Spectrum phases, Spectrum out, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Complexes phase = load(phases, k);
    store(hn::Sqrt(power(load(magnitudes, k)) / (power(phase) + splat(1e-30F))) * phase, out, k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(add_products);
HWY_EXPORT(multiply_spectra);
HWY_EXPORT(delay_spectrum);
HWY_EXPORT(take_phases);

void kernels::add_products(std::span<const Spectrum> signals, std::span<const FilteredSum> sums,
                           std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(add_products)(signals, sums, bins);
}
void kernels::multiply_spectra(Spectrum a, Spectrum b, Spectrum out, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(multiply_spectra)(a, b, out, bins);
}
void kernels::delay_spectrum(Spectrum in, double share, Spectrum out, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(delay_spectrum)(in, share, out, bins);
}
void kernels::take_phases(Spectrum magnitudes, Spectrum phases, Spectrum out, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(take_phases)(magnitudes, phases, out, bins);
}

}  // namespace soundstage
#endif
