#include "effects/ambidecode/parametric/wave_encoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/units.h"
#include "space/harmonics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/ambidecode/parametric/wave_encoder.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"
#include "effects/ambidecode/parametric/bins-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// One wave on its way through the recurrence of harmonics().
struct Climber {
  Complexes signal;
  Complexes step;  ///< x + jy
  Floats z;
  Complexes around;  ///< The step to the power of the index.
  Floats now;
  Floats before;
};

HWY_INLINE Climber start_climb(const waves::Wave& wave, std::size_t k) {
  const auto& [y, z, x] = wave.direction;
  return {load(wave.signal, k),
          {load(x + k), load(y + k)},
          load(z + k),
          {splat(1), splat(0)},
          splat(0),
          splat(0)};
}

template <std::size_t... Waves>
HWY_INLINE void encode_bins(std::index_sequence<Waves...> /*which*/, const waves::Wave* found,
                            std::span<const WaveEncoder::Ladder> ladders, std::size_t k) {
  // Not filled in a loop: for NEON, GCC cannot default-construct a struct of vectors.
  Climber climbers[] = {start_climb(found[Waves], k)...};
  const auto put = [&](Floats Complexes::*part, Spectrum harmonic) HWY_ATTR {
    if (harmonic.re == nullptr) return;
    Complexes total{splat(0), splat(0)};
    for (const Climber& each : climbers) {
      const Floats gain = each.now * each.around.*part;
      total = {hn::MulAdd(gain, each.signal.re, total.re),
               hn::MulAdd(gain, each.signal.im, total.im)};
    }
    store(total, harmonic, k);
  };
  for (const WaveEncoder::Ladder& ladder : ladders) {
    for (Climber& each : climbers) {
      each.now = splat(ladder.first);
      each.before = splat(0);
    }
    for (const WaveEncoder::Rung& rung : ladder.rungs) {
      put(&Complexes::re, rung.cosine);
      put(&Complexes::im, rung.sine);
      if (&rung == &ladder.rungs.back()) break;
      for (Climber& each : climbers) {
        const Floats next =
            hn::NegMulAdd(splat(rung.fall), each.before, splat(rung.rise) * each.z * each.now);
        each.before = each.now;
        each.now = next;
      }
    }
    for (Climber& each : climbers) each.around = each.around * each.step;
  }
}

void encode_waves(std::span<const waves::Wave> found, std::span<const WaveEncoder::Ladder> ladders,
                  std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    if (found.size() == 1) {
      encode_bins(std::make_index_sequence<1>(), found.data(), ladders, k);
    } else {
      encode_bins(std::make_index_sequence<waves::kMostWaves>(), found.data(), ladders, k);
    }
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(encode_waves);

WaveEncoder::WaveEncoder(const std::vector<std::size_t>& acns, std::size_t bins)
    : spectra_(acns.size(), bins) {
  const auto spectrum_of = [&](std::size_t channel) {
    const auto place = std::ranges::find(acns, channel);
    return place == acns.end() ? Spectrum{} : spectra_[place - acns.begin()];
  };
  double first = 1;
  for (int m = 0; m <= kMaxOrder; ++m) {
    std::vector<Rung> rungs;
    for (int n = m; n <= kMaxOrder; ++n) {
      const double next = std::sqrt((n + 1) * (n + 1) - m * m);
      rungs.push_back({spectrum_of(acn(n, m)), m == 0 ? Spectrum{} : spectrum_of(acn(n, -m)),
                       static_cast<float>((2 * n + 1) / next),
                       static_cast<float>(std::sqrt(n * n - m * m) / next)});
    }
    while (!rungs.empty() && rungs.back().cosine.re == nullptr && rungs.back().sine.re == nullptr)
      rungs.pop_back();
    ladders_.push_back({static_cast<float>(m == 0 ? 1 : first * kRoot2), std::move(rungs)});
    first *= std::sqrt((2 * m + 1) / (2.0 * m + 2));
  }
  while (!ladders_.empty() && ladders_.back().rungs.empty()) ladders_.pop_back();
}

void WaveEncoder::encode(std::span<const waves::Wave> found) {
  HWY_DYNAMIC_DISPATCH(encode_waves)(found, ladders_, spectra_.bins());
}

}  // namespace soundstage
#endif
