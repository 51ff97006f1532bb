// Six to 16 front loudspeakers, by the method of US 5,594,800.

#include "space/wide_stage.h"

#include <gtest/gtest.h>
#include <soundstage/pseudostereo.h>
#include <soundstage/stageconvert.h>
#include <soundstage/upmix.h>

#include "space/front_stage.h"
#include "support/front_stages.h"
#include "support/matrices.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using Numbers = std::vector<double>;

TEST(WideStage, TheGeneralSolverFindsThePublishedDecoders) {
  const Matrix three{{0.8850, -0.1150}, {0.4511, 0.4511}, {-0.1150, 0.8850}};
  const Matrix four{{0.9303, -0.1297, 0.0527},
                    {0.3314, 0.6951, -0.1479},
                    {-0.1479, 0.6951, 0.3314},
                    {0.0527, -0.1297, 0.9303}};
  EXPECT_LT(distance(solve_wide_stage(even_stage(3, 45)).value_or(Matrix()), three), 1e-4);
  EXPECT_LT(distance(solve_wide_stage(even_stage(4, 50)).value_or(Matrix()), four), 5e-4);
}

TEST(WideStage, EachStepKeepsPowerAndTheVectorsOfEveryTestSoundTogether) {
  std::vector<Numbers> stages{{60, 54, 27, 0, -27, -54, -60}, {45, 30, 8, -8, -30, -45}};
  for (std::size_t speakers = 6; speakers <= kMostFrontSpeakers; ++speakers) {
    for (const double outer : {15, 65}) stages.push_back(even_stage(speakers, outer));
  }
  for (const Numbers& azimuths : stages) {
    SCOPED_TRACE(testing::PrintToString(azimuths));
    const std::size_t inputs = azimuths.size() - 1;
    const Matrix gains = preservation_decoder(inputs, azimuths.size(), azimuths);
    ASSERT_LT(distance(gains.transposed() * gains, Matrix::identity(inputs)), 1e-12);
    for (std::size_t first = 0; first < inputs; ++first) {
      for (std::size_t second = first; second < inputs; ++second) {
        Numbers sound(inputs);
        sound[first] = sound[second] = 1;
        const Localisation heard = hear(gains, sound, azimuths);
        ASSERT_NEAR(heard.velocity.azimuth_degrees(), heard.energy.azimuth_degrees(), 1e-4);
      }
    }
  }
}

// The patent finds that its own decoders keep every direction to about 2 degrees.
TEST(WideStage, ThreeChannelsKeepTheirImageOnAnyNumber) {
  for (std::size_t speakers = 6; speakers <= kMostFrontSpeakers; ++speakers) {
    const Matrix gains = preservation_decoder(3, speakers);
    const Numbers azimuths = even_stage(speakers, 67.5 - 67.5 / static_cast<double>(speakers));
    for (const auto& [sound, azimuth] :
         {std::pair{Numbers{1, 0, 0}, 45.0}, {{1, 1, 0}, 22.5}, {{0, 1, 0}, 0}, {{0, 0, 1}, -45}}) {
      const Localisation heard = hear(gains, sound, azimuths);
      EXPECT_NEAR(heard.velocity.azimuth_degrees(), azimuth, 2) << speakers;
      EXPECT_NEAR(heard.energy.azimuth_degrees(), azimuth, 2) << speakers;
      EXPECT_GT(heard.energy.length(), 0.92) << speakers;
    }
  }
}

TEST(WideStage, AnglesWithNoSolutionStillGetADecoder) {
  for (const Numbers& azimuths :
       {Numbers(6, 0.0), Numbers{30, 30, 30, -30, -30, -30}, even_stage(8, 175)}) {
    const Matrix gains = preservation_decoder(2, azimuths.size(), azimuths);
    EXPECT_LT(distance(gains.transposed() * gains, Matrix::identity(2)), 1e-12);
    EXPECT_GT(hear(gains, {1, 0}, even_stage(azimuths.size(), 60)).energy.azimuth_degrees(), 25);
  }
}

TEST(WideStage, TheEffectsUseEveryLoudspeakerAtConstantPower) {
  const Audio sources = noise(3, kRate / 2);
  const Audio in = pan(sources[0], 0) + pan(sources[1], 45) + pan(sources[2], 90);
  for (const std::size_t speakers : {6, 7, 16}) {
    const Format format{kRate, Layout::named("stereo"), placed_at(even_stage(speakers, 60))};
    for (const Audio& out :
         {render(make_upmix, UpmixSettings{}, in, format),
          render(make_upmix, UpmixSettings{.method = UpmixMethod::kMatrix}, in, format),
          render(make_pseudostereo, PseudostereoSettings{}, in, format),
          render(make_stageconvert, StageConvertSettings{}, in, format)}) {
      EXPECT_NEAR(gain_db(out, in), 0, 0.2) << speakers;
      for (std::size_t c = 0; c < speakers; ++c) EXPECT_GT(share_db(out, {c}), -20) << speakers;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
