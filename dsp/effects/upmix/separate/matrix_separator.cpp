#include "effects/upmix/separate/matrix_separator.h"

#include <cmath>

#include "effects/upmix/place/loudspeakers.h"
#include "space/front_stage.h"

namespace soundstage {
namespace {

constexpr double kTrebleCrossoverHertz = 5000;
/// Taking more of the difference signal would narrow the front stage too far.
constexpr double kDifferenceShare = 0.5;

/// Left and right to the lanes; unfiltered, the middle band stands for all.
Matrix sum_and_difference(bool filtered) {
  const double other = filtered ? kRootHalf : 0;
  return {{other, other}, {other, other},  {kRootHalf, kRootHalf}, {other, other},
          {other, other}, {other, -other}, {other, -other},        {kRootHalf, -kRootHalf}};
}

/// At 90 degrees nothing reaches the centre, which is where `center` turns the decoder to.
double turned_degrees(double angle_degrees, const Extraction& extraction) {
  return degrees(std::acos(std::sqrt(extraction.centre) * std::cos(radians(angle_degrees))));
}

}  // namespace

MatrixSeparator::MatrixSeparator(const PairControl& control, StemSignals stems,
                                 const UpmixSettings& design, const Layout& output)
    : BroadbandSeparator(control, stems, stem::kCount + long_row_of(output).size()),
      filtered_(has_real_centre(output) || design.bass_width != 1),
      log_bass_crossover_(clock().seconds(), kCornerGlideSeconds),
      splitter_(sum_and_difference(filtered_)),
      bands_(kLaneCount, 4) {
  if (writes() > stem::kCount) steering_.emplace(output);
}

void MatrixSeparator::aim(const UpmixSettings& settings) noexcept {
  bass_angle_.aim(settings.bass_angle_degrees);
  middle_angle_.aim(settings.angle_degrees);
  treble_angle_.aim(settings.treble_angle_degrees);
  bass_width_.aim(settings.bass_width);
  log_bass_crossover_.aim(std::log(settings.bass_crossover_hertz));
}

void MatrixSeparator::restart() noexcept {
  settle_all(bass_angle_, middle_angle_, treble_angle_, bass_width_, log_bass_crossover_);
  tune_crossovers();
  bands_.reset();
  follow_angles(control().extraction(), 0);
}

Ticks MatrixSeparator::follow() noexcept {
  const bool sweeping = log_bass_crossover_.step();
  if (sweeping) tune_crossovers();
  const bool turning = step_all(bass_angle_, middle_angle_, treble_angle_, bass_width_);
  if (turning || control().moved()) follow_angles(control().extraction(), clock().period());
  return ticks_while(sweeping || turning);
}

// With L and H a first-order low- and high-pass, L^4, -2 L^2 H^2 and H^4 all have the phase of
// their sum, the all-pass (L - H)^2, and their gains are the weights of a quadratic Bezier curve.
void MatrixSeparator::tune_crossovers() {
  struct Crossover {
    explicit Crossover(double corner)
        : low(Section::lowpass(corner, Section::kDoublePole)),
          high(Section::highpass(corner, Section::kDoublePole)),
          all(Section::allpass(corner, Section::kDoublePole)) {}
    Section low, high, all;
  };
  const Crossover bass(Section::warp(std::exp(log_bass_crossover_.value()), clock().rate()));
  const Crossover treble(Section::warp(kTrebleCrossoverHertz, clock().rate()));
  bands_.set(kBass, {bass.low, bass.low, treble.all});
  bands_.set(kBassBlend, {bass.low, bass.high.scaled(-2), treble.all});
  bands_.set(kMiddle, {bass.high, bass.high, treble.low, treble.low});
  bands_.set(kTrebleBlend, {bass.high, bass.high, treble.low, treble.high.scaled(-2)});
  bands_.set(kTreble, {bass.high, bass.high, treble.high, treble.high});
  bands_.set(kDifferenceBass, {bass.low, bass.low, treble.all});
  bands_.set(kDifferenceBlend, {bass.low, bass.high.scaled(-2), treble.all});
  bands_.set(kDifference, {bass.all, {}, treble.all});
}

void MatrixSeparator::add_to_lane(Lane lane, double weight, double angle_degrees,
                                  const Extraction& extraction) {
  stereo_decoder(turned_degrees(angle_degrees, extraction), decoder_);
  const std::array kStems{stem::kLeft, stem::kCentre, stem::kRight};
  for (std::size_t row = 0; row < kStems.size(); ++row) {
    gains_(kStems[row], lane) +=
        weight * extraction.dialogue_gain * kRootHalf * (decoder_(row, 0) + decoder_(row, 1));
  }
}

void MatrixSeparator::follow_angles(const Extraction& extraction, std::size_t frames) {
  gains_.clear();
  const double middle = middle_angle_.value();
  add_to_lane(kMiddle, 1, middle, extraction);
  const auto add_outer = [&](Lane band, Lane blend, double angle) {
    add_to_lane(band, 1, angle, extraction);
    // The control point that takes the curve through the decoder halfway between the two.
    add_to_lane(blend, 2, (angle + middle) / 2, extraction);
    add_to_lane(blend, -0.5, angle, extraction);
    add_to_lane(blend, -0.5, middle, extraction);
  };
  if (filtered_) {
    add_outer(kBass, kBassBlend, bass_angle_.value());
    add_outer(kTreble, kTrebleBlend, treble_angle_.value());
  }

  const double ambient = kDifferenceShare * extraction.ambience;
  gains_(stem::kLeft, kDifference) = std::sqrt((1 - ambient) / 2);
  gains_(stem::kRight, kDifference) = -gains_(stem::kLeft, kDifference);
  gains_(stem::kAmbienceLeft, kDifference) = std::sqrt(ambient / 2);
  gains_(stem::kAmbienceRight, kDifference) = -gains_(stem::kAmbienceLeft, kDifference);

  if (steering_) {
    gains_.place(steering_->gains({.setting_degrees = bass_angle_.value(),
                                   .bass_degrees = turned_degrees(bass_angle_.value(), extraction),
                                   .middle_degrees = turned_degrees(middle, extraction),
                                   .sum_gain = extraction.dialogue_gain,
                                   .difference_gain = std::sqrt(1 - ambient)}),
                 stem::kCount, kBass);
  }
  widen_bass();
  mixer_.glide_to(gains_, frames);
}

void MatrixSeparator::widen_bass() {
  for (std::size_t row = 0; row < gains_.rows(); ++row) {
    for (const auto& [lane, share] : {std::pair{kDifferenceBass, 1.0}, {kDifferenceBlend, 0.5}}) {
      gains_(row, lane) +=
          share * (bass_width_.value() - 1) * (gains_(row, lane) + gains_(row, kDifference));
    }
  }
}

void MatrixSeparator::separate(Input pair, Output stems) noexcept {
  const Output lanes = lanes_.view(pair.frames());
  splitter_.process(pair, lanes);
  if (filtered_) bands_.process(lanes, lanes);
  mixer_.process(lanes, stems);
}

}  // namespace soundstage
