#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "design/units.h"
#include "effects/stereoenhance/band_shaper.h"
#include "effects/stereoenhance/bass_keeper.h"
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
/// That holds over several notes, or each one's widest moment would keep the width far under it.
constexpr double kPowerSeconds = 0.15;
/// For a moment it may grow as far as the sum's power, beyond which it would be in antiphase.
constexpr double kMomentSeconds = 0.015;
/// The width gives way at once when the input widens, and comes back slowly.
constexpr double kNarrowingSeconds = 0.008;
constexpr double kWideningSeconds = 0.12;

constexpr float kTiny = 1e-20F;

struct BandPowers {
  /// Averages one band, and returns the power of its difference over that of its sum.
  float follow(std::size_t band, float sum, float difference, float approach) {
    sums[band] += approach * (sum - sums[band]);
    differences[band] += approach * (difference - differences[band]);
    return std::min((differences[band] + kTiny) / (sums[band] + kTiny), 1e6F);
  }

  BandShaper::Bands sums{};
  BandShaper::Bands differences{};
};

class MatchedWidener final : public Widener {
 public:
  MatchedWidener(int rate, const ControlClock& clock)
      : rate_(rate),
        period_(clock.period()),
        power_approach_(static_cast<float>(approach(clock.seconds(), kPowerSeconds))),
        moment_approach_(static_cast<float>(approach(clock.seconds(), kMomentSeconds))),
        narrowing_(static_cast<float>(approach(clock.seconds(), kNarrowingSeconds))),
        widening_(static_cast<float>(approach(clock.seconds(), kWideningSeconds))) {
    for (std::size_t b = 0; b < kBands; ++b) {
      const double hertz = kLowestBandHertz * std::pow(kBandRatio, b);
      // Bands crowd together near the Nyquist frequency, so they are widened as it squeezes them.
      const double squeeze = 1 / std::cos(kPi * std::min(hertz / rate, 0.35));
      const Section band = Section::bandpass(Section::warp(hertz, rate), kBandDamping * squeeze);
      bands_[b] = band.scaled(hertz < 0.45 * rate ? 1 / kOverlap : 0);
      shaper_.set_band(b, bands_[b]);

      const std::complex<double> s(0, hertz);
      const double width = kLatticeBandHighHertz - kLatticeBandLowHertz;
      lowpass_[b] = std::complex<float>(1.0 / (1.0 + s / kLatticeLowpassHertz));
      bandpass_[b] = std::complex<float>(
          width * s / (s * s + width * s + kLatticeBandLowHertz * kLatticeBandHighHertz));
    }
  }

  void restart(const Widening& widening) noexcept override {
    shaper_.reset();
    keeper_.reset();
    tune(widening.mono_bass_hertz);
    lasting_ = momentary_ = {};
    stretch_ = {};
  }

  void tick(const Widening& widening) noexcept override {
    if (widening.mono_bass_hertz != mono_bass_hertz_) tune(widening.mono_bass_hertz);
    const BandShaper::Bands sums = shaper_.take_energies(0);
    const BandShaper::Bands differences = shaper_.take_energies(1);
    BandShaper::Bands sum_changes;
    BandShaper::Bands difference_changes;
    const auto amount = static_cast<float>(widening.amount);
    for (std::size_t b = 0; b < kBands; ++b) {
      const float share = lasting_.follow(b, sums[b], differences[b], power_approach_);
      const float momentary = momentary_.follow(b, sums[b], differences[b], moment_approach_);

      const float wanted =
          std::sqrt(power_of(widening.gains.difference, b) / power_of(widening.gains.sum, b));
      const float most = 1 / std::sqrt(std::max(share / kWidestShare, momentary));
      const float target = std::clamp(std::min(wanted, most) - 1, 0.0F, kMostStretch);
      stretch_[b] += (target < stretch_[b] ? narrowing_ : widening_) * (target - stretch_[b]);

      // The amount is a share of what the limit allows, so that no two amounts end at the limit.
      const float ratio = 1 + amount * stretch_[b];
      const float sum_gain = std::sqrt((1 + share) / (1 + ratio * ratio * share));
      sum_changes[b] = sum_gain - 1;
      difference_changes[b] = sum_gain * ratio - 1;
    }
    shaper_.glide_to(0, sum_changes, period_);
    shaper_.glide_to(1, difference_changes, period_);
    keeper_.follow(sum_changes, difference_changes, period_);
  }

  void process(Input in, Output changes) noexcept override {
    shaper_.process(in, changes);
    keeper_.process(in[1], changes[1], in.frames());
  }

 private:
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
    const Section highpass =
        Section::highpass(Section::warp(mono_bass_hertz, rate_), Section::kButterworth);
    shaper_.set_highpass(highpass);
    keeper_.tune(highpass, bands_);
  }

  int rate_;
  std::size_t period_;
  float power_approach_;
  float moment_approach_;
  float narrowing_;
  float widening_;
  std::array<std::complex<float>, kBands> lowpass_;  // the lattice's filters at each band's middle
  std::array<std::complex<float>, kBands> bandpass_;
  double mono_bass_hertz_ = 0;
  BassKeeper::Filters bands_;
  BandShaper shaper_;
  BassKeeper keeper_;
  BandPowers lasting_;
  BandPowers momentary_;
  BandShaper::Bands stretch_{};  // the ratio of difference to sum gain at an amount of 1, less 1
};

}  // namespace

std::unique_ptr<Widener> make_matched_widener(int rate, const ControlClock& clock) {
  return std::make_unique<MatchedWidener>(rate, clock);
}

}  // namespace soundstage
