#include "effects/pseudostereo/feedforward_spreader.h"

#include <array>
#include <cmath>

#include "core/control_clock.h"
#include "core/matrix_mixer.h"
#include "design/units.h"
#include "filters/allpass_loop.h"

namespace soundstage {
namespace {

/// What a centred source gives in the sum and the difference, by power of the all-pass.
struct Taps {
  std::array<double, 5> sum;
  std::array<double, 5> difference;
};

/// The patent's equations 1, 5, 66 and 68, each scaled so that its swing peaks at the angle. On a
/// sound field, 66 is 72; through the law for three loudspeakers, it is 75.
Taps taps_for(SpreadMethod method, double angle_radians) {
  double w = std::tan(angle_radians);
  if (method == SpreadMethod::kOrban) return {{1}, {0, w}};
  if (method == SpreadMethod::kTwoAllpass) return {{w / 2, 1, -w / 2}, {w / 2, 0, w / 2}};
  if (method == SpreadMethod::kThreeAllpass) {
    w = 2 * std::tan(angle_radians / 2);
    return {{0, 1, 0, -w * w / 4}, {w / 2, 0, w / 2}};
  }
  // These ratios put further zeros of phasiness halfway between the centre and the edges.
  constexpr double kRatio = kRoot2 - 1;
  w = 2 * w / (1 + std::sqrt(1 + 2 * kRatio * w * w));
  const double w2 = kRatio * w;
  const double w3 = w2 * w / 2;
  return {{-w3 / 2, -w2 / 2, 1, w2 / 2, -w3 / 2}, {-w3 / 2, w / 2, 0, w / 2, w3 / 2}};
}

class FeedforwardSpreader final : public Spreader {
 public:
  FeedforwardSpreader(SpreadMethod method, const std::vector<double>& pole_hertz, int rate,
                      const std::vector<int>& turns)
      : method_(method),
        turns_(turns),
        allpasses_(pole_hertz, rate, turns.size(), std::vector<std::complex<double>>(copies(), 1)),
        powers_(2 * turns.size() * (copies() + 1), kBlockFrames),
        gains_(2 * turns.size(), powers_.channels()),
        mixer_(gains_.rows(), gains_.columns()) {}

  void glide_to(const Spread& spread, std::size_t frames) noexcept override {
    for (std::size_t pair = 0; pair < turns_.size(); ++pair)
      set_gains(2 * pair, taps_for(method_, radians(spread.treble_degrees) * turns_[pair]));
    mixer_.glide_to(gains_, frames);
  }

  void process(Output pairs) noexcept override {
    const std::size_t channels = pairs.channels();
    const Output powers = powers_.view(pairs.frames());
    copy(pairs, powers.select(0, channels));
    allpasses_.process(pairs, powers.select(channels, copies() * channels));
    mixer_.process(powers, pairs);
  }

  void reset() noexcept override { allpasses_.reset(); }

 private:
  /// Each method's number is its count of all-passes.
  std::size_t copies() const { return static_cast<std::size_t>(method_); }

  /// Of the pair that starts at that row.
  void set_gains(std::size_t row, const Taps& taps) {
    double power = 0;
    for (std::size_t k = 0; k < taps.sum.size(); ++k)
      power += square(taps.sum[k]) + square(taps.difference[k]);
    for (std::size_t k = 0; k <= copies(); ++k) {
      const std::size_t column = k * gains_.rows() + row;
      gains_(row, column) = gains_(row + 1, column + 1) = taps.sum[k] / std::sqrt(power);
      gains_(row, column + 1) = taps.difference[k] / std::sqrt(power);
      gains_(row + 1, column) = -gains_(row, column + 1);
    }
  }

  SpreadMethod method_;
  std::vector<int> turns_;
  AllpassLoop allpasses_;
  AudioBuffer powers_;
  Matrix gains_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<Spreader> make_feedforward_spreader(SpreadMethod method,
                                                    const std::vector<double>& pole_hertz, int rate,
                                                    const std::vector<int>& turns) {
  if (method == SpreadMethod::kThreeSpeaker) method = SpreadMethod::kThreeAllpass;
  return std::make_unique<FeedforwardSpreader>(method, pole_hertz, rate, turns);
}

}  // namespace soundstage
