#include "filters/spectra_kernels.h"

#include <complex>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/spectra_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

template <std::size_t Count, class Tag>
HWY_INLINE void sum_bins(Tag tag, std::span<const Product> products, float gain, Spectrum sum,
                         std::size_t first) {
  hn::Vec<Tag> re[Count];
  hn::Vec<Tag> im[Count];
  for (std::size_t v = 0; v < Count; ++v) re[v] = im[v] = hn::Zero(tag);
  for (const auto& [signal, response] : products) {
    for (std::size_t v = 0; v < Count; ++v) {
      const std::size_t k = first + v * hn::MaxLanes(tag);
      const auto a = hn::LoadU(tag, signal.re + k);
      const auto b = hn::LoadU(tag, signal.im + k);
      const auto c = hn::LoadU(tag, response.re + k);
      const auto d = hn::LoadU(tag, response.im + k);
      re[v] = hn::NegMulAdd(b, d, hn::MulAdd(a, c, re[v]));
      im[v] = hn::MulAdd(b, c, hn::MulAdd(a, d, im[v]));
    }
  }
  for (std::size_t v = 0; v < Count; ++v) {
    const std::size_t k = first + v * hn::MaxLanes(tag);
    store(hn::MulAdd(splat(gain), re[v], load(sum.re + k)), sum.re + k);
    store(hn::MulAdd(splat(gain), im[v], load(sum.im + k)), sum.im + k);
  }
}

void add_products(std::span<const Product> products, float gain, Spectrum sum, std::size_t bins) {
  std::size_t k = 0;
  for (; k + 4 * kLanes <= bins; k += 4 * kLanes) sum_bins<4>(Wide(), products, gain, sum, k);
  for (; k < bins; k += kLanes) sum_bins<1>(Wide(), products, gain, sum, k);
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

void kernels::add_products(std::span<const Product> products, float gain, Spectrum sum,
                           std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(add_products)(products, gain, sum, bins);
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
