#include "space/wide_stage.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "design/linear_algebra.h"
#include "design/units.h"

namespace soundstage {
namespace {

using Direction = std::complex<double>;

struct ChannelPair {
  std::size_t first;
  std::size_t second;
};

/// The pairs that lie to the left of centre on the whole. Mirrored, they give all the others but
/// those that are their own mirror image. `least_gap` is 0 if a channel may pair with itself.
std::vector<ChannelPair> left_pairs(std::size_t channels, std::size_t least_gap) {
  std::vector<ChannelPair> pairs;
  for (std::size_t first = 0; first < channels; ++first) {
    for (std::size_t second = first + least_gap; first + second + 1 < channels; ++second)
      pairs.push_back({first, second});
  }
  return pairs;
}

/// Resamples the smaller stage onto the larger, which is within about 0.06 of the solution.
Matrix first_guess(std::size_t speakers) {
  const auto inputs = static_cast<double>(speakers - 1);
  Matrix gains(speakers, speakers - 1);
  for (std::size_t row = 0; row < gains.rows(); ++row) {
    const double place = (static_cast<double>(row) + 0.5) * inputs / (inputs + 1) - 0.5;
    for (std::size_t column = 0; column < gains.columns(); ++column) {
      const double phase = kPi * (place - static_cast<double>(column));
      gains(row, column) = std::abs(phase) < 1e-9 ? 1 : std::sin(phase) / phase;
    }
  }
  // Newton's iteration for the nearest matrix with orthonormal columns.
  for (int step = 0; step < 6; ++step) {
    Matrix mean(gains.rows(), gains.columns());
    mean.add(gains, 0.5);
    mean.add(gains * inverse(gains.transposed() * gains), 0.5);
    gains = mean;
  }
  return gains;
}

/// Turns sound from one loudspeaker to another, and likewise between their mirror images. That
/// keeps a decoder symmetric, and its columns orthonormal.
void turn(Matrix& gains, ChannelPair speakers, double angle) {
  const std::size_t last = gains.rows() - 1;
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  // The centre is its own mirror image, so it turns against the sum of the pair.
  const bool centre = 2 * speakers.second == last;
  const double scale = centre ? kRoot2 : 1;
  for (std::size_t column = 0; column < gains.columns(); ++column) {
    for (const double sign : {1.0, -1.0}) {
      if (centre && sign < 0) continue;
      const double outer =
          (gains(speakers.first, column) + sign * gains(last - speakers.first, column)) / 2;
      const double inner =
          (gains(speakers.second, column) + sign * gains(last - speakers.second, column)) / 2 /
          scale;
      const double outer_change = (cosine - 1) * outer + sine * inner;
      const double inner_change = scale * ((cosine - 1) * inner - sine * outer);
      gains(speakers.first, column) += outer_change;
      gains(last - speakers.first, column) += sign * outer_change;
      gains(speakers.second, column) += inner_change;
      if (!centre) gains(last - speakers.second, column) += sign * inner_change;
    }
  }
}

/// A column: for each test sound, the radians by which its two vectors disagree.
Matrix disagreement(const Matrix& gains, std::span<const ChannelPair> sounds,
                    std::span<const Direction> speakers) {
  Matrix result(sounds.size(), 1);
  for (std::size_t s = 0; s < sounds.size(); ++s) {
    Direction velocity;
    Direction energy;
    for (std::size_t row = 0; row < speakers.size(); ++row) {
      const double gain = gains(row, sounds[s].first) + gains(row, sounds[s].second);
      velocity += gain * speakers[row];
      energy += gain * gain * speakers[row];
    }
    result(s, 0) = std::arg(velocity * std::conj(energy));
  }
  return result;
}

/// A column: what Newton's method would take off each turn. There are as many as test sounds.
Matrix newton_step(const Matrix& gains, std::span<const ChannelPair> turns,
                   std::span<const Direction> speakers) {
  constexpr double kNudge = 1e-6;
  const std::vector<ChannelPair> sounds = left_pairs(gains.columns(), 0);
  const Matrix here = disagreement(gains, sounds, speakers);
  Matrix slopes(sounds.size(), turns.size());
  for (std::size_t t = 0; t < turns.size(); ++t) {
    Matrix nudged = gains;
    turn(nudged, turns[t], kNudge);
    Matrix change = disagreement(nudged, sounds, speakers);
    change.add(here, -1);
    slopes.place(change, 0, t, 1 / kNudge);
  }
  return inverse(slopes) * here;
}

}  // namespace

std::optional<Matrix> solve_wide_stage(std::span<const double> azimuths_degrees) {
  constexpr int kMostSteps = 12;
  constexpr double kLongestStep = 0.1;
  constexpr double kSettled = 1e-8;

  std::vector<Direction> speakers;
  for (const double azimuth : azimuths_degrees)
    speakers.push_back(std::polar(1.0, radians(azimuth)));
  const std::vector<ChannelPair> turns = left_pairs(speakers.size(), 1);
  Matrix gains = first_guess(speakers.size());
  for (int count = 0; count < kMostSteps; ++count) {
    const Matrix step = newton_step(gains, turns, speakers);
    const double length = std::sqrt((step.transposed() * step)(0, 0));
    if (!std::isfinite(length)) break;
    if (length < kSettled) return gains;
    for (std::size_t t = 0; t < turns.size(); ++t)
      turn(gains, turns[t], -step(t, 0) * std::min(1.0, kLongestStep / length));
  }
  return std::nullopt;
}

}  // namespace soundstage
