#include "effects/upmix/separate/spectral_separator.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/units.h"
#include "space/front_stage.h"

namespace soundstage {
namespace {

constexpr double kAverageSeconds = 0.02;
/// Gains that change slowly from bin to bin have a short impulse response, so this many cells of
/// blur keep an attack from ringing ahead of itself.
constexpr std::size_t kOnsetRadius = 8;
/// Between these distances from the axis of the ball of Directions, a cell comes to be one source.
constexpr Range kOneSource{0.6, 0.95};

using separation::Covariance;
using separation::Directions;

double hop_seconds(std::size_t window_frames, const PairControl& control) {
  return static_cast<double>(window_frames) / 2 / control.clock().rate();
}

}  // namespace

SpectralSeparator::SpectralSeparator(const PairControl& control, StemSignals stems,
                                     std::size_t window_frames, Fronts fronts,
                                     std::optional<CentreSteering> centres)
    : control_(control),
      stems_(stems),
      fronts_(fronts),
      centres_(std::move(centres)),
      window_(window_frames),
      // However long the hop, the frame before keeps a third of the say.
      approach_(static_cast<float>(
          std::min(approach(hop_seconds(window_, control), kAverageSeconds), 2.0 / 3))),
      onsets_(window_ / 2, control.clock().rate()),
      ambience_(window_, control.clock().rate(), approach_),
      cells_(ambience_.cells().size()),
      now_(5, cells_),
      smooth_(5, cells_),
      directions_(5, cells_),
      gains_(7, cells_),
      weights_(2 * (stem::kCount + corrections()), cells_),
      powers_(2, cells_),
      make_up_(1, cells_),
      scratch_(1, cells_) {
  std::fill_n(make_up_[0], cells_, 1.0F);
  if (control.plan().is_programme)
    matrix_surround_.emplace(window_, control.clock().rate(), hop_seconds(window_, control));
}

void SpectralSeparator::restart() noexcept {
  onsets_.reset();
  if (matrix_surround_) matrix_surround_->reset();
  ambience_.reset();
  smooth_.clear();
}

Ticks SpectralSeparator::tick() noexcept {
  if (control_.has_woken()) restart();
  return Ticks::kNone;
}

void SpectralSeparator::process(SpectralFrame& frame) noexcept {
  if (control_.is_idle()) return;
  Extraction extraction = control_.extraction();
  const Spectrum left = frame.read(stems_[stem::kLeft]);
  const Spectrum right = frame.read(stems_[stem::kRight]);
  separation::find_covariance(left, right, ambience_.cells(), Covariance::in(now_));
  separation::track(Covariance::in(now_), Covariance::in(smooth_), approach_,
                    Directions::in(directions_), ambience_.cells());
  if (matrix_surround_) matrix_surround_->listen(Covariance::in(smooth_), extraction.width);

  const bool dialogue_only = fronts_ == Fronts::kPlainWithDialogue;
  if (dialogue_only && extraction.dialogue_gain == 1) return;
  const float onset = onsets_.next(PairView(frame.newest_hop(), control_.plan().channels));
  if (matrix_surround_) extraction.steering = extraction.steering_at(matrix_surround_->belief());
  const separation::Axis axis = find_gains(extraction, onset);
  if (dialogue_only) extraction = {.centre = 1, .dialogue_gain = extraction.dialogue_gain - 1};

  split(extraction, axis, onset);

  std::array<separation::Mix, stem::kCount + kMostFrontSpeakers> mixes;
  std::size_t count = 0;
  const auto add_mix = [&](std::size_t s) {
    mixes[count++] = {weights_of(s), frame.write(stems_[s])};
  };
  const auto in_use = stems_in_use(extraction);
  for (std::size_t s = 0; s < stem::kCount; ++s) {
    if (in_use[s]) add_mix(s);
  }
  if (centres_ && in_use[stem::kCentre]) {
    correct_row(extraction.centre);
    for (std::size_t f = 0; f < corrections(); ++f) add_mix(stem::kCount + f);
  }
  separation::mix(left, right, make_up_[0], {mixes.data(), count}, ambience_.cells());
}

void SpectralSeparator::split(const Extraction& extraction, separation::Axis axis, float onset) {
  separation::Gains found = gains();
  if (talk_bands_) {
    talk_bands_->spread(talk_->factors(), centre_factors_[0]);
    ambience_.cells().sample(centre_factors_[0]);
    found.centre_factor = centre_factors_[0];
  }
  std::array<separation::Weights, stem::kCount> stems{};
  for (std::size_t s = 0; s < stem::kCount; ++s) stems[s] = weights_of(s);
  const separation::Powers powers{powers_[0], powers_[1]};
  separation::split(Covariance::in(now_), found, axis, extraction, stems.data(), powers, cells_);
  if (fronts_ != Fronts::kSeparated) return;

  // Separated stems are brought back to the input's power in each cell, which keeps both loudness
  // and tone.
  blur(powers.input, onset);
  blur(powers.stems, onset);
  separation::make_up(powers, make_up_[0], cells_);
}

void SpectralSeparator::correct_row(float centre) {
  const Directions directions = Directions::in(directions_);
  for (std::size_t k = 0; k < cells_; ++k) {
    const double radius =
        std::sqrt(square(directions.leftward[k]) + square(directions.forward[k])) + 1e-9;
    const double leftward = directions.leftward[k] / radius;
    const double forward = directions.forward[k] / radius;
    const double share =
        std::clamp(talk_bands_ ? centre * centre_factors_[0][k] : centre, 0.0F, 1.0F);
    // What split() makes of one source: the centre takes its share of what the sides have in
    // common.
    const double left = std::sqrt(1 + leftward);
    const double right = std::sqrt(1 - leftward);
    const double common = forward > 0 ? std::min(left, right) : 0;
    const double taken = (1 - std::sqrt(1 - share)) * common;
    const double sign = forward > 0 ? 1 : -1;
    const Matrix& gains =
        centres_->corrections({{left - taken, sign * right - taken, std::sqrt(2 * share) * common},
                               leftward,
                               forward,
                               share * ramp(radius, kOneSource.min, kOneSource.max)});
    for (std::size_t f = 0; f < gains.rows(); ++f) {
      for (const auto side : {&separation::Weights::left, &separation::Weights::right}) {
        double sum = 0;
        for (std::size_t s = 0; s < gains.columns(); ++s)
          sum += gains(f, s) * (weights_of(s).*side)[k];
        (weights_of(stem::kCount + f).*side)[k] = static_cast<float>(sum);
      }
    }
  }
}

std::array<bool, stem::kCount> SpectralSeparator::stems_in_use(const Extraction& extraction) const {
  std::array<bool, stem::kCount> in_use{};
  in_use[stem::kLeft] = in_use[stem::kRight] = fronts_ == Fronts::kSeparated;
  in_use[stem::kCentre] = extraction.centre > 0;
  in_use[stem::kRearLeft] = extraction.steering > 0;
  in_use[stem::kRearRight] = extraction.steering > 0 && extraction.rear_pair;
  in_use[stem::kAmbienceLeft] = in_use[stem::kAmbienceRight] = extraction.ambience > 0;
  return in_use;
}

separation::Axis SpectralSeparator::find_gains(const Extraction& extraction, float onset) {
  const separation::Gains found = gains();
  const separation::Axis axis =
      ambience_.find_gains(Directions::in(directions_), extraction, found);
  for (float* const values : {found.centre_from_left, found.centre_from_right, found.ambience_left,
                              found.ambience_right}) {
    blur(values, onset);
  }
  if (axis.found) blur(found.off_axis, onset);
  if (extraction.steering > 0) blur(found.steered, onset);
  return axis;
}

void SpectralSeparator::blur(float* values, float onset) {
  if (onset > 0) separation::blur(values, kOnsetRadius, onset, scratch_[0], cells_);
}

separation::Gains SpectralSeparator::gains() {
  return {gains_[0], gains_[1], gains_[2], gains_[3], gains_[4], gains_[5], gains_[6]};
}

}  // namespace soundstage
