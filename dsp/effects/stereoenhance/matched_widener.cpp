#include <algorithm>
#include <cmath>

#include "design/units.h"
#include "effects/stereoenhance/band_gains.h"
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

class MatchedWidener final : public Widener {
 public:
  MatchedWidener(int rate, const ControlClock& clock)
      : rate_(rate), period_(clock.period()), gains_(clock.seconds()) {
    for (std::size_t b = 0; b < kBands; ++b) {
      const double hertz = kLowestBandHertz * std::pow(kBandRatio, b);
      // Bands crowd together near the Nyquist frequency, so they are widened as it squeezes them.
      const double squeeze = 1 / std::cos(kPi * std::min(hertz / rate, 0.35));
      const Section band = Section::bandpass(Section::warp(hertz, rate), kBandDamping * squeeze);
      bands_[b] = band.scaled(hertz < 0.45 * rate ? 1 / kOverlap : 0);
      shaper_.set_band(b, bands_[b]);
      gains_.set_middle(b, hertz);
    }
  }

  void restart(const Widening& widening) noexcept override {
    shaper_.reset();
    tune(widening.mono_bass_hertz);
    gains_.reset();
  }

  void tick(const Widening& widening) noexcept override {
    if (widening.mono_bass_hertz != mono_bass_hertz_) tune(widening.mono_bass_hertz);
    const auto [sum, difference] =
        gains_.next(shaper_.take_energies(), widening.gains, widening.amount);
    shaper_.glide_to(sum, difference, keeper_.filler_gain(sum, difference), period_);
  }

  void process(Input in, Output changes) noexcept override { shaper_.process(in, changes); }

 private:
  void tune(double mono_bass_hertz) {
    mono_bass_hertz_ = mono_bass_hertz;
    const Section highpass =
        Section::highpass(Section::warp(mono_bass_hertz, rate_), Section::kButterworth);
    shaper_.set_bass(highpass, keeper_.tune(highpass, bands_));
  }

  int rate_;
  std::size_t period_;
  BandGains gains_;
  double mono_bass_hertz_ = 0;
  BassKeeper::Filters bands_;
  BandShaper shaper_;
  BassKeeper keeper_;
};

}  // namespace

std::unique_ptr<Widener> make_matched_widener(int rate, const ControlClock& clock) {
  return std::make_unique<MatchedWidener>(rate, clock);
}

}  // namespace soundstage
