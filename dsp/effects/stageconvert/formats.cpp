// The figures are those of US 5,594,800, under "Transmission Hierarchy" and "Generalisation to
// Other Systems".

#include "effects/stageconvert/formats.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/linear_algebra.h"
#include "design/routing.h"
#include "design/units.h"
#include "space/front_stage.h"

namespace soundstage {
namespace {

using namespace common;

/// From left and right to their sum and difference, and back.
Matrix mid_side() {
  return {{kRootHalf, kRootHalf}, {kRootHalf, -kRootHalf}};
}

/// Makes `column` the unit vector along what is left of it at right angles to those before it.
void orthonormalise(Matrix& basis, std::size_t column) {
  for (std::size_t other = 0; other <= column; ++other) {
    double product = 0;
    for (std::size_t r = 0; r < basis.rows(); ++r) product += basis(r, other) * basis(r, column);
    for (std::size_t r = 0; r < basis.rows(); ++r) {
      basis(r, column) = other < column ? basis(r, column) - product * basis(r, other)
                                        : basis(r, column) / std::sqrt(product);
    }
  }
}

/// From as many of M, S, T, T4 and T5 as there are loudspeakers to those, from left to right. The
/// signals of a smaller stage reach them through a decoder, and each new signal is what that
/// decoder cannot produce.
Matrix front_feeds(std::size_t speakers, std::span<const double> azimuths_degrees) {
  if (speakers == 1) return Matrix::identity(1);
  if (speakers == 2) return mid_side();

  Matrix from_stereo(3, 2);
  stereo_decoder(kTransmissionAngleDegrees, from_stereo);
  Matrix three(3, 3);
  three.place(from_stereo * mid_side(), 0, 0);
  three(1, kThird) = -1;
  orthonormalise(three, kThird);

  Matrix feeds(speakers, speakers);
  feeds.place(preservation_decoder(3, speakers, azimuths_degrees) * three, 0, 0);
  if (speakers > kFourth) {
    feeds(0, kFourth) = 1;
    feeds(speakers - 1, kFourth) = -1;
    orthonormalise(feeds, kFourth);
  }
  if (speakers > kFifth) {
    feeds(2, kFifth) = -1;
    orthonormalise(feeds, kFifth);
  }
  return feeds;
}

Matrix encode_loudspeakers(const Staging& stage) {
  // Rear sound joins the sum 3.9 dB down, where it suits a listener with no rear loudspeakers.
  constexpr double kRearInSum = 0.6396;
  constexpr double kRearInBack = 0.9360;
  constexpr double kRearInFrontBack = -1.25;

  const Layout layout = loudspeakers_of(stage.format);
  const std::vector<std::size_t> front = channels_in(layout, Zone::kFront);
  const std::vector<std::size_t> rear = channels_in(layout, Zone::kSurround);
  Matrix gains(kCount, layout.size());

  const Matrix feeds = front_feeds(front.size(), stage.azimuths_degrees);
  for (std::size_t place = 0; place < front.size(); ++place) {
    // The feeds are orthogonal, so their transpose is their inverse.
    for (std::size_t s = 0; s < front.size(); ++s) gains(s, front[place]) = feeds(place, s);
    if (rear.size() == 2) gains(kFrontBack, front[place]) = feeds(place, kDifference);
  }
  for (const std::size_t c : rear) {
    const double share = 1 / std::sqrt(rear.size());
    gains(kSum, c) = kRearInSum * share;
    gains(kBack, c) = kRearInBack * share;
    gains(kDifference, c) = side_of(layout[c]) * share;
    gains(kFrontBack, c) = kRearInFrontBack * gains(kDifference, c);
  }
  return gains;
}

Matrix encode_ambisonics(const Staging& stage) {
  enum : std::size_t { kW, kX, kY, kE };
  constexpr double kSideways = 0.6638;
  Matrix gains(kCount, stage.channels);
  gains.place({{0.7500, 0.1768}}, kSum, kW);
  gains.place({{0.4500, -0.3889}}, kBack, kW);
  gains(kDifference, kY) = kSideways;
  if (stage.format == StageFormat::kBf || stage.format == StageFormat::kBef) {
    gains(kFrontBack, stage.channels - 1) = kSideways;
  }
  if (stage.format == StageFormat::kBe || stage.format == StageFormat::kBef) {
    gains(kThird, kE) = -1;
    if (stage.depleted) {
      Matrix replenish = Matrix::identity(stage.channels);
      replenish.place({{1}, {kRoot2}}, kW, kE);
      return gains * replenish;
    }
  }
  return gains;
}

/// E and F follow from B-format whose sounds all lie at one end, with k_E = 1 and k_F = k_B = 1/2.
Matrix encode_one_stage(const Staging& stage) {
  constexpr double kSlope = 3.25;  // k_G
  Matrix to_bef = Matrix::identity(5, 3);
  to_bef.place(stage.format == StageFormat::kBFront
                   ? Matrix{{1 - kSlope, kSlope * kRootHalf, 0}, {0, 0, 0.5}}
                   : Matrix{{0, 0, 0}, {0, 0, -0.5}},
               3, 0);
  return encode_ambisonics(Staging(StageFormat::kBef)) * to_bef;
}

Matrix encode_front_transmission(const Staging& stage) {
  Matrix gains = Matrix::identity(kCount, stage.channels);
  gains.place(mid_side(), kSum, 0);
  return gains;
}

Matrix encode_surround_transmission(const Staging& stage) {
  constexpr std::array kOrder{kSum, kDifference, kBack, kThird, kFrontBack, kFourth, kFifth};
  Matrix gains(kCount, stage.channels);
  for (std::size_t c = 0; c < stage.channels; ++c) gains(kOrder.at(c), c) = 1;
  return gains;
}

constexpr std::array<FormatEntry, 21> kFormats{{
    {StageFormat::kMono, 0x4, 1, 1, encode_loudspeakers},
    {StageFormat::kStereo, 0x3, 2, 2, encode_loudspeakers},
    {StageFormat::kThreeFront, 0x7, 3, 3, encode_loudspeakers},
    {StageFormat::kFourFront, 0xc3, 4, 4, encode_loudspeakers},
    {StageFormat::kFiveFront, 0xc7, 5, 5, encode_loudspeakers},
    {StageFormat::kTwoOne, 0x103, 3, 3, encode_loudspeakers},
    {StageFormat::kThreeOne, 0x107, 4, 4, encode_loudspeakers},
    {StageFormat::kTwoTwo, 0x33, 4, 4, encode_loudspeakers},
    {StageFormat::kThreeTwo, 0x37, 5, 5, encode_loudspeakers},
    {StageFormat::kB, 0, 3, 3, encode_ambisonics},
    {StageFormat::kBe, 0, 4, 4, encode_ambisonics},
    {StageFormat::kBf, 0, 4, 4, encode_ambisonics},
    {StageFormat::kBef, 0, 5, 5, encode_ambisonics},
    {StageFormat::kFrontTransmission, 0, 2, 5, encode_front_transmission},
    {StageFormat::kSurroundTransmission, 0, 1, 7, encode_surround_transmission},
    {StageFormat::kFourOne, 0x1c3, 5, 5, encode_loudspeakers},
    {StageFormat::kFourTwo, 0xf3, 6, 6, encode_loudspeakers},
    {StageFormat::kFiveOne, 0x1c7, 6, 6, encode_loudspeakers},
    {StageFormat::kFiveTwo, 0xf7, 7, 7, encode_loudspeakers},
    {StageFormat::kBFront, 0, 3, 3, encode_one_stage, true},
    {StageFormat::kBRear, 0, 3, 3, encode_one_stage, true},
}};

}  // namespace

Staging::Staging(StageFormat of) : format(of), channels(entry_for(of).most_channels) {}

std::span<const FormatEntry> format_table() {
  return kFormats;
}

const FormatEntry& entry_for(StageFormat format) {
  return kFormats.at(static_cast<std::size_t>(format) - 1);
}

Layout loudspeakers_of(StageFormat format) {
  return Layout::from_mask(entry_for(format).mask);
}

std::size_t front_count(StageFormat format) {
  return channels_in(loudspeakers_of(format), Zone::kFront).size();
}

Matrix encoding(const Staging& stage) {
  return entry_for(stage.format).encode(stage);
}

// The left inverse. The rows that are not zero form a square, so this is that square's inverse.
Matrix decoding(const Staging& stage) {
  const Matrix gains = encoding(stage);
  return inverse(gains.transposed() * gains) * gains.transposed();
}

bool carries(const Staging& stage, std::size_t common_signal) {
  const Matrix gains = encoding(stage);
  for (std::size_t c = 0; c < gains.columns(); ++c) {
    if (gains(common_signal, c) != 0) return true;
  }
  return false;
}

bool holds(const Staging& wider, const Staging& stage) {
  for (std::size_t signal = 0; signal < kCount; ++signal) {
    if (carries(stage, signal) && !carries(wider, signal)) return false;
  }
  return true;
}

StageFormat fewest_loudspeakers_for(const Staging& stage) {
  return std::ranges::find_if(kFormats,
                              [&stage](const FormatEntry& entry) {
                                return entry.mask != 0 && holds(Staging(entry.format), stage);
                              })
      ->format;
}

}  // namespace soundstage
