#include "effects/stereoenhance/band_gains.h"

#include <complex>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/stereoenhance/band_gains.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// The difference may grow to this share of the sum's lasting power: a correlation of 0.25, and a
/// mono sum that loses 2 dB at most. For a moment it may grow as far as the sum's power, beyond
/// which it would be in antiphase.
constexpr float kWidestShare = 0.6F;
/// The lattice can all but cancel the sum in a band, which is no reason for an endless width.
constexpr float kMostStretch = 5;
constexpr float kTiny = 1e-20F;

void follow_bands(BandGains& bands, const BandGains::Pair& energies, const LatticeGains& lattice,
                  double amount, BandGains::Pair& changes) {
  const hn::CappedTag<float, BandShaper::kBands> tag;
  const auto all = [&](double value) HWY_ATTR { return hn::Set(tag, static_cast<float>(value)); };
  for (std::size_t b = 0; b < BandShaper::kBands; b += hn::MaxLanes(tag)) {
    const auto of = [&](const BandGains::Bands& row) HWY_ATTR { return hn::LoadU(tag, &row[b]); };
    const auto follow = [&](BandGains::Bands& mean, auto now, auto approach) HWY_ATTR {
      hn::StoreU(of(mean) + approach * (now - of(mean)), tag, &mean[b]);
      return of(mean);
    };
    // The power of the difference over that of the sum.
    const auto share_of = [&](BandGains::Pair& means, float approach) HWY_ATTR {
      const auto sum = follow(means[0], of(energies[0]), all(approach));
      const auto difference = follow(means[1], of(energies[1]), all(approach));
      return hn::Min((difference + all(kTiny)) / (sum + all(kTiny)), all(1e6));
    };
    const auto power_of = [&](const PathGains& gains) HWY_ATTR {
      const auto re = all(gains.plain) + all(gains.lowpass) * of(bands.lowpass.re) +
                      all(gains.bandpass) * of(bands.bandpass.re);
      const auto im =
          all(gains.lowpass) * of(bands.lowpass.im) + all(gains.bandpass) * of(bands.bandpass.im);
      return re * re + im * im + all(kTiny);
    };

    const auto one = all(1);
    const auto share = share_of(bands.state.lasting, bands.power_approach);
    const auto momentary = share_of(bands.state.momentary, bands.moment_approach);
    const auto wanted = power_of(lattice.difference) / power_of(lattice.sum);
    const auto most = one / hn::Max(share * all(1 / kWidestShare), momentary);
    const auto target = hn::Clamp(hn::Sqrt(hn::Min(wanted, most)) - one, all(0), all(kMostStretch));
    const auto stretch = follow(bands.state.stretch, target,
                                hn::IfThenElse(target < of(bands.state.stretch),
                                               all(bands.narrowing), all(bands.widening)));

    // The amount is a share of what the limit allows, so that no two amounts end at the limit.
    const auto ratio = one + all(amount) * stretch;
    const auto sum_gain = hn::Sqrt((one + share) / (one + ratio * ratio * share));
    hn::StoreU(sum_gain - one, tag, &changes[0][b]);
    hn::StoreU(sum_gain * ratio - one, tag, &changes[1][b]);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(follow_bands);

namespace {

/// A power lasts over several notes, or each one's widest moment would keep the width far too low.
constexpr double kPowerSeconds = 0.15;
constexpr double kMomentSeconds = 0.015;
/// The width gives way at once when the input widens, and comes back slowly.
constexpr double kNarrowingSeconds = 0.008;
constexpr double kWideningSeconds = 0.12;

}  // namespace

BandGains::BandGains(double tick_seconds)
    : power_approach(static_cast<float>(approach(tick_seconds, kPowerSeconds))),
      moment_approach(static_cast<float>(approach(tick_seconds, kMomentSeconds))),
      narrowing(static_cast<float>(approach(tick_seconds, kNarrowingSeconds))),
      widening(static_cast<float>(approach(tick_seconds, kWideningSeconds))) {}

void BandGains::set_middle(std::size_t band, double hertz) {
  const auto set = [band](auto& filter, std::complex<double> gain) {
    filter.re[band] = static_cast<float>(gain.real());
    filter.im[band] = static_cast<float>(gain.imag());
  };
  const std::complex<double> s(0, hertz);
  const double width = kLatticeBandHighHertz - kLatticeBandLowHertz;
  set(lowpass, 1.0 / (1.0 + s / kLatticeLowpassHertz));
  set(bandpass, width * s / (s * s + width * s + kLatticeBandLowHertz * kLatticeBandHighHertz));
}

BandGains::Pair BandGains::next(const Pair& energies, const LatticeGains& lattice, double amount) {
  Pair changes;
  HWY_DYNAMIC_DISPATCH(follow_bands)(*this, energies, lattice, amount, changes);
  return changes;
}

}  // namespace soundstage
#endif
