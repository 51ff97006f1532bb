#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "core/units.h"
#include "effects/stereoenhance/band_shaper.h"
#include "effects/stereoenhance/widener.h"

namespace soundstage {
namespace {

constexpr std::size_t kBands = BandShaper::kBands;
constexpr double kLowestBandHertz = 140;
constexpr double kBandRatio = 1.92;
constexpr double kBandDamping = 0.9;
/// What neighbouring bands of that width add up to.
constexpr float kOverlap = 1.5F;
/// The difference may grow to this share of the sum's power: a correlation of 0.25, and a mono sum
/// that loses 2 dB at most.
constexpr float kWidestShare = 0.6F;
/// The width gives way at once when the input widens, and comes back slowly.
constexpr double kPowerSeconds = 0.04;
constexpr double kNarrowingSeconds = 0.008;
constexpr double kWideningSeconds = 0.3;

class MatchedWidener final : public Widener {
 public:
  MatchedWidener(int rate, const ControlClock& clock)
      : rate_(rate),
        period_(clock.period()),
        power_approach_(static_cast<float>(approach(clock.seconds(), kPowerSeconds))),
        narrowing_(static_cast<float>(approach(clock.seconds(), kNarrowingSeconds))),
        widening_(static_cast<float>(approach(clock.seconds(), kWideningSeconds))) {
    for (std::size_t b = 0; b < kBands; ++b) {
      const double hertz = kLowestBandHertz * std::pow(kBandRatio, b);
      // Bands crowd together near the Nyquist frequency, so they are widened as it squeezes them.
      const double squeeze = 1 / std::cos(kPi * std::min(hertz / rate, 0.35));
      const Section band = Section::bandpass(Section::warp(hertz, rate), kBandDamping * squeeze);
      shaper_.set_band(b, band.scaled(hertz < 0.45 * rate ? 1 / kOverlap : 0));

      const std::complex<double> s(0, hertz);
      const double width = kLatticeBandHighHertz - kLatticeBandLowHertz;
      lowpass_[b] = std::complex<float>(1.0 / (1.0 + s / kLatticeLowpassHertz));
      bandpass_[b] = std::complex<float>(
          width * s / (s * s + width * s + kLatticeBandLowHertz * kLatticeBandHighHertz));
    }
  }

  void restart(const Widening& widening) noexcept override {
    shaper_.reset();
    tune(widening.mono_bass_hertz);
    sum_power_ = difference_power_ = stretch_ = {};
  }

  void tick(const Widening& widening) noexcept override {
    if (widening.mono_bass_hertz != mono_bass_hertz_) tune(widening.mono_bass_hertz);
    const BandShaper::Bands sums = shaper_.take_energies(0);
    const BandShaper::Bands differences = shaper_.take_energies(1);
    BandShaper::Bands sum_changes;
    BandShaper::Bands difference_changes;
    const auto amount = static_cast<float>(widening.amount);
    for (std::size_t b = 0; b < kBands; ++b) {
      sum_power_[b] += power_approach_ * (sums[b] - sum_power_[b]);
      difference_power_[b] += power_approach_ * (differences[b] - difference_power_[b]);
      const float share = std::min((difference_power_[b] + kTiny) / (sum_power_[b] + kTiny), 1e6F);

      const float wanted =
          std::sqrt(power_of(widening.gains.difference, b) / power_of(widening.gains.sum, b));
      const float most = std::sqrt(kWidestShare / share);
      const float target =
          std::clamp(std::min(amount * (wanted - 1), most - 1), 0.0F, kMostStretch);
      stretch_[b] += (target < stretch_[b] ? narrowing_ : widening_) * (target - stretch_[b]);

      const float ratio = 1 + stretch_[b];
      const float sum_gain = std::sqrt((1 + share) / (1 + ratio * ratio * share));
      sum_changes[b] = sum_gain - 1;
      difference_changes[b] = sum_gain * ratio - 1;
    }
    shaper_.glide_to(0, sum_changes, period_);
    shaper_.glide_to(1, difference_changes, period_);
  }

  void process(Input in, Output changes) noexcept override { shaper_.process(in, changes); }

 private:
  static constexpr float kTiny = 1e-20F;
  /// The lattice can all but cancel the sum in a band, which is no reason for an endless width.
  static constexpr float kMostStretch = 5;

  float power_of(const PathGains& gains, std::size_t band) const {
    return std::norm(static_cast<float>(gains.plain) +
                     static_cast<float>(gains.lowpass) * lowpass_[band] +
                     static_cast<float>(gains.bandpass) * bandpass_[band]) +
           kTiny;
  }

  void tune(double mono_bass_hertz) {
    mono_bass_hertz_ = mono_bass_hertz;
    shaper_.set_highpass(
        Section::highpass(Section::warp(mono_bass_hertz, rate_), Section::kButterworth));
  }

  int rate_;
  std::size_t period_;
  float power_approach_;
  float narrowing_;
  float widening_;
  std::array<std::complex<float>, kBands> lowpass_;  // the lattice's filters at each band's middle
  std::array<std::complex<float>, kBands> bandpass_;
  double mono_bass_hertz_ = 0;
  BandShaper shaper_;
  BandShaper::Bands sum_power_{};
  BandShaper::Bands difference_power_{};
  BandShaper::Bands stretch_{};  // the ratio of difference to sum gain, less 1
};

}  // namespace

std::unique_ptr<Widener> make_matched_widener(int rate, const ControlClock& clock) {
  return std::make_unique<MatchedWidener>(rate, clock);
}

}  // namespace soundstage
