#include "effects/upmix/separate/steered_separator.h"

#include <array>
#include <cmath>
#include <numeric>

namespace soundstage {
namespace {

/// Bass says little about direction, and its slow cycles would ripple through the averages.
constexpr double kSidechainHertz = 150;
/// The direction follows syllables. The surrounds' level must not, or they would pump.
constexpr double kQuickSeconds = 0.03;
constexpr double kSlowSeconds = 2;
constexpr double kAxisGlideSeconds = 0.004;
constexpr double kLiftGlideSeconds = 0.1;
/// Below -140 dBFS the axis stays where it was.
constexpr double kSilentPower = 1e-14;

constexpr std::array kPlaced{stem::kLeft, stem::kRight, stem::kCentre, stem::kRearLeft,
                             stem::kRearRight};
/// Gains on those stems.
using Direction = std::array<double, kPlaced.size()>;

double dot(const Direction& a, const Direction& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Direction blend(double of_a, const Direction& a, double of_b, const Direction& b) {
  Direction sum;
  for (std::size_t s = 0; s < sum.size(); ++s) sum[s] = of_a * a[s] + of_b * b[s];
  return sum;
}

Direction normalised(const Direction& a) {
  return blend(1 / std::sqrt(dot(a, a)), a, 0, a);
}

/// The loudspeakers of a source whose doubled axis has that cosine and sine. In phase it runs from
/// left through the centre to right; in antiphase, round the rear in steps of 60 degrees.
Direction pan(double cosine, double sine, bool rear_pair) {
  const auto positive = [](double x) { return std::max(x, 0.0); };
  if (sine >= 0) return {positive(cosine), positive(-cosine), sine, 0, 0};
  const double across = std::sqrt(0.75) * cosine;
  const double back = -sine / 2;
  const double left = positive(std::min(2 * back, back + across));
  const double right = positive(std::min(2 * back, back - across));
  return normalised({positive(across - back), -positive(-across - back), 0,
                     rear_pair ? left : std::hypot(left, right), rear_pair ? right : 0});
}

}  // namespace

SteeredSeparator::SteeredSeparator(const PairControl& control, StemSignals stems,
                                   bool exact_downmix, std::optional<CentreSteering> centres)
    : BroadbandSeparator(control, stems, stem::kCount + (centres ? centres->fronts().size() : 0)),
      exact_downmix_(exact_downmix),
      centres_(std::move(centres)),
      quick_approach_(approach(clock().seconds(), kQuickSeconds)),
      slow_approach_(approach(clock().seconds(), kSlowSeconds)),
      meter_(kSidechainHertz, clock().rate(), clock().period()),
      leftward_(clock().seconds(), kAxisGlideSeconds),
      forward_(clock().seconds(), kAxisGlideSeconds),
      lift_(clock().seconds(), kLiftGlideSeconds),
      spectrum_(clock().rate(), kSidechainHertz) {}

void SteeredSeparator::restart() noexcept {
  meter_.reset();
  spectrum_.reset();
  quick_ = slow_ = {};
  for (Smoother* smoother : {&leftward_, &forward_, &lift_, &belief_}) {
    smoother->aim(0);
    smoother->settle();
  }
  find_gains(control().extraction());
  mixer_.jump_to(gains_);
}

Ticks SteeredSeparator::follow() noexcept {
  if (control().is_idle()) return Ticks::kNone;
  belief_.aim(spectrum_.matrix_surround().belief());
  belief_.step();
  track_axis();
  find_gains(control().extraction());
  mixer_.glide_to(gains_, clock().period());
  return Ticks::kAll;
}

void SteeredSeparator::track_axis() {
  const PairPowers now = meter_.take();
  quick_.follow(now, quick_approach_);
  slow_.follow(now, slow_approach_);
  if (quick_.total() > kSilentPower) {
    leftward_.aim((quick_.first - quick_.second) / quick_.total());
    forward_.aim(2 * quick_.cross / quick_.total());
    // The patent's a/b, from the eigenvalues. From the correlation coefficient, a source in one
    // channel would read as ambience.
    lift_.aim(std::sqrt(std::min(slow_.eigenvalue_ratio(), spectrum_.ambient_share())));
  }
  step_all(leftward_, forward_, lift_);
}

void SteeredSeparator::find_gains(const Extraction& extraction) {
  const double contrast = std::sqrt(square(leftward_.value()) + square(forward_.value()));
  const double cosine = contrast > 0 ? std::clamp(leftward_.value() / contrast, -1.0, 1.0) : 0;
  const double sine = contrast > 0 ? forward_.value() / contrast : 1;
  const double from_left = std::sqrt((1 + cosine) / 2);
  const double from_right = std::copysign(std::sqrt((1 - cosine) / 2), sine < 0 ? -1 : 1);

  // A short average always finds some axis in a diffuse signal; that much is not steered.
  const double depth = ramp(2 * contrast / (1 + contrast), 0.3, 1);
  const double steering = extraction.steering_at(static_cast<float>(belief_.value()));
  const double share = depth * (sine >= 0 ? extraction.centre : steering);
  const Direction axis{from_left, from_right};
  const Direction dominant = normalised(
      blend(std::sqrt(share), pan(cosine, sine, extraction.rear_pair), std::sqrt(1 - share), axis));
  // The shortest rotation that takes the axis there takes the remainder along.
  const Direction across{from_right, -from_left};
  const Direction remainder = blend(1, across, -dot(across, dominant) / (1 + dot(axis, dominant)),
                                    blend(1, axis, 1, dominant));

  const double lift = extraction.bold ? ramp(lift_.value(), 0.05, 0.3) : lift_.value();
  const double ambient = std::sqrt(extraction.ambience) * lift;
  // Half of the ambience lies along the axis, and can be had while no source stands out there.
  const double evenness = extraction.bold ? ramp((1 - contrast) / (1 + contrast), 0.25, 0.55)
                                          : ramp(lift, 0.6, 0.9) * (1 - depth);
  const double along = ambient * evenness;
  const double centred = depth * square(std::max(sine, 0.0));
  const double dominant_gain =
      (1 + (extraction.dialogue_gain - 1) * centred) * std::sqrt(std::max(0.0, 1 - square(along)));
  const double remainder_gain = std::sqrt(std::max(0.0, 1 - square(ambient)));
  for (std::size_t input = 0; input < 2; ++input) {
    const Direction column =
        blend(dominant_gain * axis[input], dominant, remainder_gain * across[input], remainder);
    for (std::size_t s = 0; s < column.size(); ++s) gains_(kPlaced[s], input) = column[s];
    for (const std::size_t side : {0, 1}) {
      gains_(stem::kAmbienceLeft + side, input) =
          ambient * across[side] * across[input] + along * axis[side] * axis[input];
    }
    if (!exact_downmix_) continue;
    // No more may go to the centre than the weaker channel has to give.
    const double common = std::max(0.0, std::min(from_left, from_right));
    gains_(stem::kCentre, input) = std::sqrt(2 * share) * common * axis[input];
    for (const std::size_t side : {stem::kLeft, stem::kRight})
      gains_(side, input) = side == input ? 1 : 0;
  }
  if (centres_)
    correct_row({{dominant[0], dominant[1], dominant[2]}, cosine, sine, depth * extraction.centre});
}

void SteeredSeparator::correct_row(const CentreSteering::Source& source) {
  const Matrix& corrections = centres_->corrections(source);
  for (std::size_t f = 0; f < corrections.rows(); ++f) {
    for (std::size_t input = 0; input < 2; ++input) {
      double& gain = gains_(stem::kCount + f, input);
      gain = 0;
      for (std::size_t s = 0; s < corrections.columns(); ++s)
        gain += corrections(f, s) * gains_(s, input);
    }
  }
}

void SteeredSeparator::separate(Input pair, Output stems) noexcept {
  meter_.add(pair);
  spectrum_.listen(pair, control().extraction().width);
  mixer_.process(pair, stems);
}

}  // namespace soundstage
