// The table of formats, against the matrices and promises of US 5,594,800.

#include <gtest/gtest.h>

#include "design/units.h"
#include "effects/stageconvert/formats.h"
#include "space/front_stage.h"
#include "support/matrices.h"

namespace soundstage::test {
namespace {

using F = StageFormat;

/// The patent prints four decimals.
constexpr double kPrinted = 1e-4;
constexpr double kExact = 1e-12;

Matrix conversion(const Staging& from, const Staging& to) {
  return decoding(to) * encoding(from);
}

Staging first(std::size_t channels, F format) {
  Staging stage(format);
  stage.channels = channels;
  return stage;
}

Staging depleted(F format) {
  Staging stage(format);
  stage.depleted = true;
  return stage;
}

std::vector<Staging> every_stage() {
  std::vector<Staging> stages{depleted(F::kBe), depleted(F::kBef)};
  for (const FormatEntry& entry : format_table()) {
    if (entry.input_only) continue;
    for (std::size_t n = entry.fewest_channels; n <= entry.most_channels; ++n) {
      stages.push_back(first(n, entry.format));
    }
  }
  return stages;
}

std::string name(const Staging& stage) {
  return kNamedStageFormats.at(static_cast<std::size_t>(stage.format)).name +
         ("/" + std::to_string(stage.channels));
}

/// The patent's upconversion: one that can be undone.
bool converts_up(const Staging& from, const Staging& to) {
  return distance(conversion(to, from) * conversion(from, to), Matrix::identity(from.channels)) <
         kExact;
}

TEST(Hierarchy, TheTablesFollowTheEnumeration) {
  ASSERT_EQ(format_table().size() + 1, kNamedStageFormats.size());
  for (const FormatEntry& entry : format_table()) {
    EXPECT_EQ(entry_for(entry.format).format, entry.format);
    EXPECT_EQ(kNamedStageFormats.at(static_cast<std::size_t>(entry.format)).format, entry.format);
  }
}

TEST(Hierarchy, FrontTransmissionHasThePublishedGains) {
  const std::pair<F, Matrix> published[] = {
      {F::kStereo, {{1, 0}, {0, 1}}},
      {F::kThreeFront,
       {{0.8536, -0.1464, 0.5000}, {-0.1464, 0.8536, 0.5000}, {0.5000, 0.5000, -0.7071}}},
      {F::kFourFront,
       {{0.7215, -0.1561, 0.5832, 0.3389},
        {-0.1561, 0.7215, 0.5832, -0.3389},
        {0.6521, 0.1728, -0.3998, -0.6206},
        {0.1728, 0.6521, -0.3998, 0.6206}}},
      {F::kFiveFront,
       {{0.6325, -0.1525, 0.5570, 0.4381, -0.2730},
        {-0.1525, 0.6325, 0.5570, -0.4381, -0.2730},
        {0.3945, 0.3945, -0.6138, 0.0000, -0.5585},
        {0.6482, 0.0287, -0.0373, -0.5551, 0.5191},
        {0.0287, 0.6482, -0.0373, 0.5551, 0.5191}}},
  };
  for (const auto& [format, feeds] : published) {
    const Staging signals = first(feeds.columns(), F::kFrontTransmission);
    EXPECT_LT(distance(conversion(signals, Staging(format)), feeds), kPrinted) << name(signals);
    EXPECT_LT(distance(conversion(Staging(format), signals), feeds.transposed()), kPrinted);
  }
}

TEST(Hierarchy, SurroundTransmissionHasThePublishedGains) {
  const std::pair<F, Matrix> published[] = {
      {F::kMono, {{1}}},
      {F::kFourFront, {{0.3998, 0.3998, 0.5832, 0.5832}}},
      {F::kFiveFront, {{0.3394, 0.3394, 0.5579, 0.4786, 0.4786}}},
      {F::kTwoOne, {{0.7071, 0.7071, 0.6396}, {0.7071, -0.7071, 0}, {0, 0, 0.9360}}},
      {F::kThreeOne,
       {{0.5, 0.5, 0.7071, 0.6396},
        {0.7071, -0.7071, 0, 0},
        {0, 0, 0, 0.9360},
        {0.5, 0.5, -0.7071, 0}}},
      {F::kTwoTwo,
       {{0.7071, 0.7071, 0.4523, 0.4523},
        {0.7071, -0.7071, 0.7071, -0.7071},
        {0, 0, 0.6619, 0.6619},
        {0, 0, 0, 0},
        {0.7071, -0.7071, -0.8839, 0.8839}}},
      {F::kThreeTwo,
       {{0.5, 0.5, 0.7071, 0.4523, 0.4523},
        {0.7071, -0.7071, 0, 0.7071, -0.7071},
        {0, 0, 0, 0.6619, 0.6619},
        {0.5, 0.5, -0.7071, 0, 0},
        {0.7071, -0.7071, 0, -0.8839, 0.8839}}},
      {F::kB, {{0.75, 0.1768, 0}, {0, 0, 0.6638}, {0.45, -0.3889, 0}}},
      {F::kBe, {{0.75, 0.1768, 0, 0}, {0, 0, 0.6638, 0}, {0.45, -0.3889, 0, 0}, {0, 0, 0, -1}}},
      {F::kBf,
       {{0.75, 0.1768, 0, 0},
        {0, 0, 0.6638, 0},
        {0.45, -0.3889, 0, 0},
        {0, 0, 0, 0},
        {0, 0, 0, 0.6638}}},
      {F::kBef,
       {{0.75, 0.1768, 0, 0, 0},
        {0, 0, 0.6638, 0, 0},
        {0.45, -0.3889, 0, 0, 0},
        {0, 0, 0, -1, 0},
        {0, 0, 0, 0, 0.6638}}},
  };
  for (const auto& [format, gains] : published) {
    const Staging from(format);
    EXPECT_LT(distance(conversion(from, first(gains.rows(), F::kSurroundTransmission)), gains),
              kPrinted)
        << name(from);
  }
}

// Columns are in mask order, so the rear ones come before the inner pair or after it.
TEST(Hierarchy, FourAndFiveFrontsTakeARearStageWithIdenticalCoefficients) {
  const std::pair<F, Matrix> published[] = {
      {F::kFourOne,
       {{0.3998, 0.3998, 0.5832, 0.5832, 0.6396},
        {0.6206, -0.6206, 0.3389, -0.3389, 0},
        {0.5832, 0.5832, -0.3998, -0.3998, 0},
        {0.3389, -0.3389, -0.6206, 0.6206, 0},
        {0, 0, 0, 0, 0},
        {0, 0, 0, 0, 0.9360},
        {0, 0, 0, 0, 0}}},
      {F::kFourTwo,
       {{0.3998, 0.3998, 0.4523, 0.4523, 0.5832, 0.5832},
        {0.6206, -0.6206, 0.7071, -0.7071, 0.3389, -0.3389},
        {0.5832, 0.5832, 0, 0, -0.3998, -0.3998},
        {0.3389, -0.3389, 0, 0, -0.6206, 0.6206},
        {0, 0, 0, 0, 0, 0},
        {0, 0, 0.6619, 0.6619, 0, 0},
        {0.6206, -0.6206, -0.8839, 0.8839, 0.3389, -0.3389}}},
      {F::kFiveOne,
       {{0.3394, 0.3394, 0.5579, 0.4786, 0.4786, 0.6396},
        {0.5551, -0.5551, 0, 0.4381, -0.4381, 0},
        {0.5570, 0.5570, -0.6138, -0.0373, -0.0373, 0},
        {0.4381, -0.4381, 0, -0.5551, 0.5551, 0},
        {-0.2730, -0.2730, -0.5585, 0.5191, 0.5191, 0},
        {0, 0, 0, 0, 0, 0.9360},
        {0, 0, 0, 0, 0, 0}}},
      {F::kFiveTwo,
       {{0.3394, 0.3394, 0.5579, 0.4523, 0.4523, 0.4786, 0.4786},
        {0.5551, -0.5551, 0, 0.7071, -0.7071, 0.4381, -0.4381},
        {0.5570, 0.5570, -0.6138, 0, 0, -0.0373, -0.0373},
        {0.4381, -0.4381, 0, 0, 0, -0.5551, 0.5551},
        {-0.2730, -0.2730, -0.5585, 0, 0, 0.5191, 0.5191},
        {0, 0, 0, 0.6619, 0.6619, 0, 0},
        {0.5551, -0.5551, 0, -0.8839, 0.8839, 0.4381, -0.4381}}},
  };
  for (const auto& [format, gains] : published)
    EXPECT_LT(distance(encoding(Staging(format)), gains), kPrinted) << name(Staging(format));
}

TEST(Hierarchy, ADepletedFormatHasACentreFrontSoundInEAlone) {
  EXPECT_LT(distance(conversion(Staging(F::kBef), depleted(F::kBef)) *
                         Matrix{{1, kRoot2, 0, 1, 0}}.transposed(),
                     Matrix{{0, 0, 0, 1, 0}}.transposed()),
            kExact);
  EXPECT_LT(distance(conversion(depleted(F::kBe), Staging(F::kThreeFront)) *
                         Matrix{{0, 0, 0, 1}}.transposed(),
                     Matrix{{0, 0, kRoot2}}.transposed()),
            kPrinted);
}

TEST(Hierarchy, AConversionCanBeUndoneExactlyWhenItsTargetHoldsItsSource) {
  for (const Staging& from : every_stage()) {
    EXPECT_LT(distance(conversion(from, from), Matrix::identity(from.channels)), kExact);
    for (const Staging& to : every_stage()) {
      EXPECT_EQ(converts_up(from, to), holds(to, from)) << name(from) << " to " << name(to);
    }
  }
}

// The patent's fifth condition: whatever converts up to both ends converts up to the middle.
TEST(Hierarchy, TheMiddleOfThreeFormatsChangesNothingExactlyWhenThePatentSaysSo) {
  const std::vector<Staging> stages = every_stage();
  const std::size_t count = stages.size();
  std::vector<std::vector<Matrix>> gains(count);
  std::vector<std::uint64_t> smaller(count);  // a bit for each stage that converts up to this one
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count; ++b) {
      gains[a].push_back(conversion(stages[a], stages[b]));
      if (converts_up(stages[a], stages[b])) smaller[b] |= std::uint64_t{1} << a;
    }
  }
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t via = 0; via < count; ++via) {
      for (std::size_t b = 0; b < count; ++b) {
        const bool promised = (smaller[a] & smaller[b] & ~smaller[via]) == 0;
        ASSERT_EQ(distance(gains[via][b] * gains[a][via], gains[a][b]) < kExact, promised)
            << name(stages[a]) << " to " << name(stages[via]) << " to " << name(stages[b]);
      }
    }
  }
}

TEST(Hierarchy, DroppingTheLastTransmissionChannelsGivesTheSmallerFormat) {
  const std::pair<F, std::vector<F>> hierarchies[] = {
      {F::kFrontTransmission, {F::kStereo, F::kThreeFront, F::kFourFront, F::kFiveFront}},
      {F::kSurroundTransmission,
       {F::kMono, F::kStereo, F::kTwoOne, F::kB, F::kThreeOne, F::kBe, F::kThreeTwo, F::kBef}},
  };
  for (const Staging& from : every_stage()) {
    for (const auto& [transmission, formats] : hierarchies) {
      const Matrix sent = conversion(from, Staging(transmission));
      for (const F format : formats) {
        const Staging to(format);
        const Matrix kept = Matrix::identity(to.channels, sent.rows()) * sent;
        EXPECT_LT(
            distance(conversion(first(to.channels, transmission), to) * kept, conversion(from, to)),
            kExact)
            << name(from) << " to " << name(to);
      }
    }
  }
}

TEST(Hierarchy, AFrontStageAtOtherAnglesGetsItsOwnPreservationDecoder) {
  Staging narrow(F::kFiveFront);
  narrow.azimuths_degrees = {40, 12, 0, -12, -40};
  const Matrix mask_order{
      {1, 0, 0, 0, 0}, {0, 0, 0, 0, 1}, {0, 0, 1, 0, 0}, {0, 1, 0, 0, 0}, {0, 0, 0, 1, 0}};
  const Matrix left_to_right{{1, 0, 0}, {0, 0, 1}, {0, 1, 0}};
  EXPECT_LT(
      distance(conversion(Staging(F::kThreeFront), narrow),
               mask_order * preservation_decoder(3, 5, narrow.azimuths_degrees) * left_to_right),
      kExact);
  const Matrix gains = conversion(Staging(F::kFiveFront), narrow);
  EXPECT_LT(distance(gains.transposed() * gains, Matrix::identity(5)), kExact);
}

TEST(Hierarchy, AMixOnOneStageGetsTheEAndFOfThePanningLaw) {
  for (const double offset : {-60, -20, 0, 45}) {
    for (const bool front : {true, false}) {
      const double cosine = std::cos(radians(offset + (front ? 0 : 180)));
      const double sine = std::sin(radians(offset + (front ? 0 : 180)));
      const Matrix bef = Matrix{
          {1, kRoot2 * cosine, kRoot2 * sine, front ? 1 - 3.25 * (1 - cosine) : 0,
           (front ? kRootHalf : -kRootHalf) *
               sine}}.transposed();
      const Matrix gains = conversion(Staging(front ? F::kBFront : F::kBRear), Staging(F::kBef));
      EXPECT_LT(distance(gains * Matrix::identity(3, 5) * bef, bef), kExact) << offset;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
