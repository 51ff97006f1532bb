#include <algorithm>
#include <array>
#include <cmath>

#include "core/matrix_mixer.h"
#include "effects/stereoenhance/widener.h"
#include "filters/filter_bank.h"

namespace soundstage {
namespace {

/// Sum and difference are equalised alike, so that the image stays in the bass. The difference's
/// extra gain comes in above a corner, as a shelf.
class RawWidener final : public Widener {
 public:
  RawWidener(int rate, const ControlClock& clock) : rate_(rate), period_(clock.period()) {
    const double low = Section::warp(kLatticeBandLowHertz, rate);
    const double high = Section::warp(kLatticeBandHighHertz, rate);
    const double middle = std::sqrt(low * high);
    const double damping = std::max(high - low, 0.1 * middle) / middle;
    for (std::size_t first = 0; first < kLanes; first += 3) {
      filters_.set(first + 1, 0,
                   Section::first_order_lowpass(Section::warp(kLatticeLowpassHertz, rate)));
      filters_.set(first + 2, 0, Section::bandpass(middle, damping));
    }
  }

  void restart(const Widening& widening) noexcept override {
    filters_.reset();
    follow(widening, 0);
  }

  void tick(const Widening& widening) noexcept override { follow(widening, period_); }

  void process(Input in, Output changes) noexcept override {
    std::array<const float*, kLanes> sources;
    for (std::size_t lane = 0; lane < kLanes; ++lane) sources[lane] = in[lane < 3 ? 0 : 1];
    filters_.process({sources.data(), kLanes, in.frames()}, lanes_.view(in.frames()));
    mixer_.process(lanes_.view(in.frames()), changes);
  }

 private:
  /// The three paths of the sum, of the difference, and of the difference above and at the corner.
  static constexpr std::size_t kLanes = 12;

  void follow(const Widening& widening, std::size_t frames) {
    const auto& [sum, difference] = widening.gains;
    const std::array common{sum.plain - 1, sum.lowpass, sum.bandpass};
    const std::array extra{difference.plain - sum.plain, difference.lowpass - sum.lowpass,
                           difference.bandpass - sum.bandpass};
    // With a plain high-pass the extra gain would cancel some of the bass. With this much of the
    // band-pass, the two together are a Butterworth shelf, which never dips.
    const double ratio = std::max(1.0, 1 + widening.amount * (extra[0] + extra[1]) /
                                               (1 + widening.amount * (common[0] + common[1])));
    const double at_corner = 1 / (1 + std::sqrt(ratio));
    if (widening.mono_bass_hertz != mono_bass_hertz_) tune(widening.mono_bass_hertz);
    for (std::size_t path = 0; path < 3; ++path) {
      gains_(0, path) = gains_(1, 3 + path) = widening.amount * common[path];
      gains_(1, 6 + path) = widening.amount * extra[path];
      gains_(1, 9 + path) = at_corner * gains_(1, 6 + path);
    }
    mixer_.glide_to(gains_, frames);
  }

  void tune(double mono_bass_hertz) {
    mono_bass_hertz_ = mono_bass_hertz;
    const double corner = Section::warp(mono_bass_hertz, rate_);
    for (std::size_t path = 0; path < 3; ++path) {
      filters_.set(6 + path, 1, Section::highpass(corner, Section::kButterworth));
      filters_.set(9 + path, 1, Section::bandpass(corner, Section::kButterworth));
    }
  }

  int rate_;
  std::size_t period_;
  double mono_bass_hertz_ = 0;
  FilterBank filters_{kLanes, 2};
  AudioBuffer lanes_{kLanes, kBlockFrames};
  Matrix gains_{2, kLanes};
  MatrixMixer mixer_{2, kLanes};
};

}  // namespace

std::unique_ptr<Widener> make_raw_widener(int rate, const ControlClock& clock) {
  return std::make_unique<RawWidener>(rate, clock);
}

}  // namespace soundstage
