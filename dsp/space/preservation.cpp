#include "space/preservation.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/linear_algebra.h"
#include "design/units.h"
#include "space/localisation.h"

namespace soundstage {
namespace {

/// Rows: the sum of each pair from the outside in, the centre, then the difference of each pair.
Matrix sums_and_differences(std::size_t speakers) {
  const std::size_t sums = (speakers + 1) / 2;
  Matrix result(speakers, speakers);
  for (std::size_t left = 0; left < speakers / 2; ++left) {
    const std::size_t right = speakers - 1 - left;
    result(left, left) = result(left, right) = result(sums + left, left) = kRootHalf;
    result(sums + left, right) = -kRootHalf;
  }
  if (speakers % 2 == 1) result(sums - 1, speakers / 2) = 1;
  return result;
}

Matrix rotation(double angle) {
  return {{std::cos(angle), -std::sin(angle)}, {std::sin(angle), std::cos(angle)}};
}

/// From the sums of two pairs to those of two pairs and a centre. What the two have in common
/// goes along an axis, and what sets them apart goes at right angles to it.
Matrix sums_of_five(double longitude_degrees, double latitude_degrees, double turn) {
  const Vector3 common = Vector3::toward(longitude_degrees, latitude_degrees);
  const Vector3 apart = std::cos(turn) * Vector3::toward(longitude_degrees - 90) +
                        std::sin(turn) * Vector3::toward(longitude_degrees, latitude_degrees - 90);
  return Matrix{{common.x, apart.x}, {common.y, apart.y}, {common.z, apart.z}} *
         sums_and_differences(2);
}

/// One row for each sound on one or two loudspeakers of the smaller stage, less those that
/// symmetry takes care of. That leaves as many as the decoder has angles.
Matrix test_sounds(std::size_t speakers) {
  if (speakers == 3) return {{1, 0}};
  if (speakers == 4) return {{1, 0, 0}, {1, 1, 0}};
  return {{1, 0, 0, 0}, {0, 1, 0, 0}, {1, 1, 0, 0}, {1, 0, 1, 0}};
}

/// A column: for each test sound, the degrees by which its two vectors disagree.
Matrix disagreement(const FrontStage& stage, const DecoderAngles& angles) {
  std::vector<Loudspeaker> speakers;
  for (const double azimuth : stage.azimuths_degrees()) speakers.push_back({Role::kNone, azimuth});
  const Matrix feeds =
      test_sounds(stage.speakers) * widening_decoder(stage.speakers, angles).transposed();
  Matrix result(feeds.rows(), 1);
  std::vector<double> gains(stage.speakers);
  for (std::size_t sound = 0; sound < feeds.rows(); ++sound) {
    for (std::size_t c = 0; c < gains.size(); ++c) gains[c] = feeds(sound, c);
    const Localisation heard = localise(speakers, gains);
    result(sound, 0) = heard.velocity.azimuth_degrees() - heard.energy.azimuth_degrees();
  }
  return result;
}

/// A column: what Newton's method would take off each angle.
Matrix newton_step(const FrontStage& stage, const DecoderAngles& angles) {
  constexpr double kNudgeDegrees = 1e-4;
  const Matrix here = disagreement(stage, angles);
  Matrix slopes(angles.size(), angles.size());
  for (std::size_t angle = 0; angle < angles.size(); ++angle) {
    DecoderAngles nudged = angles;
    nudged[angle] += kNudgeDegrees;
    const Matrix there = disagreement(stage, nudged);
    for (std::size_t sound = 0; sound < here.rows(); ++sound) {
      slopes(sound, angle) = (there(sound, 0) - here(sound, 0)) / kNudgeDegrees;
    }
  }
  return inverse(slopes) * here;
}

}  // namespace

FrontStage FrontStage::reference(std::size_t speakers) {
  constexpr std::array<FrontStage, 3> kStages{{{3, 45}, {4, 50, 50.0 / 3}, {5, 54, 27}}};
  return kStages.at(speakers - 3);
}

std::vector<double> FrontStage::azimuths_degrees() const {
  if (speakers == 3) return {outer_degrees, 0, -outer_degrees};
  if (speakers == 4) return {outer_degrees, inner_degrees, -inner_degrees, -outer_degrees};
  return {outer_degrees, inner_degrees, 0, -inner_degrees, -outer_degrees};
}

Matrix widening_decoder(std::size_t speakers, const DecoderAngles& angles) {
  const auto angle = [&angles](std::size_t i) { return radians(angles.at(i)); };
  Matrix sums;
  Matrix differences;
  if (speakers == 3) {
    sums = {{std::sin(angle(0))}, {std::cos(angle(0))}};
    differences = Matrix::identity(1);
  } else if (speakers == 4) {
    sums = rotation(angle(0));
    differences = {{std::cos(angle(1))}, {std::sin(angle(1))}};
  } else {
    sums = sums_of_five(angles.at(0), angles.at(1), angle(2));
    differences = rotation(angle(3));
  }
  Matrix both(speakers, speakers - 1);
  both.place(sums, 0, 0);
  both.place(differences, sums.rows(), sums.columns());
  return sums_and_differences(speakers).transposed() * both * sums_and_differences(speakers - 1);
}

DecoderAngles published_angles(std::size_t speakers) {
  if (speakers == 3) return {50.36};
  if (speakers == 4) return {10.57, 28.64};
  constexpr Vector3 kAxis{0.6164, 0.6558, 0.4359};
  return {kAxis.azimuth_degrees(), kAxis.elevation_degrees(), 51.64, 9.64};
}

std::optional<DecoderAngles> solve_preservation(const FrontStage& stage) {
  constexpr int kMostSteps = 50;
  constexpr double kLongestStepDegrees = 5;
  constexpr double kSettledDegrees = 1e-6;
  // Keeps to the published root's family, and phi above the 15 degrees that the patent allows.
  constexpr double kFarthestDegrees = 35;

  const DecoderAngles start = published_angles(stage.speakers);
  DecoderAngles angles = start;
  for (int count = 0; count < kMostSteps; ++count) {
    const Matrix step = newton_step(stage, angles);
    const double length = std::sqrt((step.transposed() * step)(0, 0));
    if (!std::isfinite(length)) break;
    if (length < kSettledDegrees) return angles;
    for (std::size_t i = 0; i < angles.size(); ++i) {
      angles[i] = std::clamp(angles[i] - step(i, 0) * std::min(1.0, kLongestStepDegrees / length),
                             start[i] - kFarthestDegrees, start[i] + kFarthestDegrees);
    }
  }
  return std::nullopt;
}

}  // namespace soundstage
