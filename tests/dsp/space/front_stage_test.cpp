// The tables and matrices here are those of US 5,594,800.

#include "space/front_stage.h"

#include <gmock/gmock.h>

#include "design/units.h"
#include "space/localisation.h"
#include "space/preservation.h"
#include "support/front_stages.h"
#include "support/matrices.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using Numbers = std::vector<double>;

/// The phi of the decoder that keeps the image of stereo, from its gain on the centre.
double preservation_angle_degrees(double half_width) {
  const Matrix gains = preservation_decoder(2, 3, Numbers{half_width, 0, -half_width});
  return degrees(std::acos(kRoot2 * gains(1, 0)));
}

DecoderAngles solved(const FrontStage& stage) {
  return solve_preservation(stage).value_or(DecoderAngles{});
}

TEST(PreservationDecoder, HasThePublishedGains) {
  const Matrix published[] = {
      {{0.8850, -0.1150}, {0.4511, 0.4511}, {-0.1150, 0.8850}},
      {{0.9303, -0.1297, 0.0527},
       {0.3314, 0.6951, -0.1479},
       {-0.1479, 0.6951, 0.3314},
       {0.0527, -0.1297, 0.9303}},
      {{0.9535, -0.1084, 0.0590, -0.0324},
       {0.2533, 0.7870, -0.1989, 0.0859},
       {-0.1349, 0.5708, 0.5708, -0.1349},
       {0.0859, -0.1989, 0.7870, 0.2533},
       {-0.0324, 0.0590, -0.1084, 0.9535}},
      {{0.8407, -0.1538, 0.0557},
       {0.5304, 0.3648, -0.0891},
       {-0.0279, 0.8285, -0.0279},
       {-0.0891, 0.3648, 0.5304},
       {0.0557, -0.1538, 0.8407}},
  };
  for (const Matrix& gains : published) {
    EXPECT_LT(distance(preservation_decoder(gains.columns(), gains.rows()), gains), 1e-4)
        << gains.rows() << "x" << gains.columns();
  }
}

TEST(PreservationDecoder, LocalisesAsTables1To4Say) {
  const struct {
    std::size_t speakers;
    Numbers sound;
    double velocity, velocity_degrees, energy, energy_degrees;
  } tables[] = {
      {3, {1, 0}, 1.0000, 35.38, 0.9404, 35.38},
      {3, {1, 1}, 0.8153, 0, 0.8263, 0},

      {4, {1, 0, 0}, 0.9805, 45.08, 0.9690, 45.08},
      {4, {1, 1, 0}, 0.9282, 22.32, 0.9254, 22.32},
      {4, {1, 0, 1}, 0.6924, 0, 0.6534, 0},
      {4, {0, 1, 0}, 1.0303, 0, 0.9474, 0},

      {5, {1, 0, 0, 0}, 0.9996, 50.95, 0.9793, 50.95},
      {5, {0, 1, 0, 0}, 1.0009, 16.32, 0.9606, 16.32},
      {5, {1, 1, 0, 0}, 0.9549, 33.75, 0.9546, 33.83},
      {5, {1, 0, 1, 0}, 0.8328, 17.56, 0.7790, 17.51},
      {5, {0, 1, 1, 0}, 0.9606, 0, 0.9613, 0},
      {5, {1, 0, 0, 1}, 0.6298, 0, 0.6377, 0},

      {5, {1, 0, 0}, 0.9764, 45.76, 0.9683, 45.74},
      {5, {0, 1, 0}, 1.0378, 0, 0.9515, 0},
      {5, {1, 1, 0}, 0.9272, 22.70, 0.9226, 22.41},
      {5, {1, 0, 1}, 0.6812, 0, 0.6475, 0},
  };
  for (const auto& row : tables) {
    SCOPED_TRACE(testing::PrintToString(row.sound) + " on " + std::to_string(row.speakers));
    const Localisation heard = hear(preservation_decoder(row.sound.size(), row.speakers), row.sound,
                                    FrontStage::reference(row.speakers).azimuths_degrees());
    EXPECT_NEAR(heard.velocity.length(), row.velocity, 1e-4);
    EXPECT_NEAR(heard.velocity.azimuth_degrees(), row.velocity_degrees, 0.01);
    EXPECT_NEAR(heard.energy.length(), row.energy, 1e-4);
    EXPECT_NEAR(heard.energy.azimuth_degrees(), row.energy_degrees, 0.01);
  }
}

TEST(PreservationSolver, FindsTable5) {
  const struct {
    double outer, inner;
    DecoderAngles angles;
  } table[] = {
      {45, 9, {9.07, 33.39}},         {45, 15, {10.40, 28.32}}, {50, 10, {9.08, 32.72}},
      {50, 50.0 / 3, {10.57, 28.64}}, {60, 12, {9.16, 31.64}},  {60, 15, {9.89, 30.75}},
      {60, 20, {10.98, 29.42}},       {60, 24, {11.73, 28.37}}, {60, 30, {12.65, 26.70}},
      {75, 15, {9.49, 30.92}},        {75, 25, {11.76, 31.01}},
  };
  for (const auto& row : table) {
    EXPECT_THAT(solved({4, row.outer, row.inner}),
                testing::Pointwise(testing::DoubleNear(0.04), row.angles))
        << row.outer << ", " << row.inner;
  }
}

TEST(PreservationSolver, FindsThePublishedAnglesForThreeAndFiveLoudspeakers) {
  EXPECT_NEAR(preservation_angle_degrees(45), 50.36, 0.005);
  // The published five-loudspeaker angles stop short of the root: Table 3 has vectors 0.08 degrees
  // apart.
  EXPECT_THAT(solved(FrontStage::reference(5)),
              testing::Pointwise(testing::DoubleNear(0.7), published_angles(5)));
}

TEST(PreservationDecoder, KeepsPowerAndTheVectorsTogetherOnAnyUsualStage) {
  for (const std::size_t speakers : {3, 4, 5}) {
    for (int outer = 5; outer <= 90; outer += 5) {
      for (const double inner : {0.1, 0.3, 0.5, 0.7, 0.9}) {
        const Numbers azimuths =
            FrontStage{speakers, 1.0 * outer, inner * outer}.azimuths_degrees();
        SCOPED_TRACE(testing::PrintToString(azimuths));
        for (std::size_t inputs = 1; inputs <= speakers; ++inputs) {
          const Matrix gains = preservation_decoder(inputs, speakers, azimuths);
          ASSERT_LT(distance(gains.transposed() * gains, Matrix::identity(inputs)), 1e-12);
        }
        const Matrix gains = preservation_decoder(speakers - 1, speakers, azimuths);
        for (std::size_t first = 0; first < gains.columns(); ++first) {
          for (std::size_t second = first; second < gains.columns(); ++second) {
            Numbers sound(gains.columns());
            sound[first] = sound[second] = 1;
            const Localisation heard = hear(gains, sound, azimuths);
            ASSERT_NEAR(heard.velocity.azimuth_degrees(), heard.energy.azimuth_degrees(), 1e-4);
          }
        }
      }
    }
  }
}

TEST(PreservationDecoder, TakesTheMeanOfAnUnevenPair) {
  EXPECT_EQ(preservation_decoder(2, 4, Numbers{65, 18, -22, -55}),
            preservation_decoder(2, 4, Numbers{60, 20, -20, -60}));
}

TEST(PreservationDecoder, RefusesWhatItCannotServe) {
  const auto why = [](std::size_t inputs, std::size_t speakers, const Numbers& azimuths) {
    return refusal([&] { preservation_decoder(inputs, speakers, azimuths); });
  };
  EXPECT_THAT(why(2, 3, {150, 0, -150}), HasSubstr("150, 0, -150 degrees"));
  EXPECT_THAT(why(3, 4, {30, 30, -30, -30}), HasSubstr("to the right of the one before"));
  EXPECT_THAT(why(2, 3, {30, NAN, -30}), HasSubstr("nan"));
  EXPECT_THAT(why(2, 4, {30, 0, -30}), HasSubstr("need as many azimuths"));
  EXPECT_THAT(why(4, 3, {}), HasSubstr("must be from 1 to 3"));
  EXPECT_THAT(why(2, 17, {}), HasSubstr("must be from 2 to 16"));
}

/// A constant-power pan from the left end of a stage to its middle.
std::vector<Numbers> pans_across(std::size_t channels) {
  std::vector<Numbers> sounds;
  for (std::size_t quarter = 0; quarter <= 2 * (channels - 1); ++quarter) {
    Numbers& sound = sounds.emplace_back(channels);
    sound[quarter / 4] = std::cos(kPi / 8 * static_cast<double>(quarter % 4));
    sound[quarter / 4 + 1] = std::sin(kPi / 8 * static_cast<double>(quarter % 4));
  }
  return sounds;
}

// What the patent asks under "Improvement Decoders".
TEST(ImprovementDecoder, IsSteadierInTheMiddleBandAndWiderInTheTreble) {
  for (const auto& [inputs, speakers] : {std::pair{3U, 4U}, {3, 5}, {4, 5}}) {
    const Numbers azimuths = FrontStage::reference(speakers).azimuths_degrees();
    const Matrix plain = preservation_decoder(inputs, speakers);
    const Matrix middle = improvement_decoder(inputs, speakers, Band::kMiddle);
    const Matrix treble = improvement_decoder(inputs, speakers, Band::kTreble);
    const std::vector<Numbers> sounds = pans_across(inputs);
    const auto shortest_energy = [&](const Matrix& gains) {
      double shortest = 1;
      for (const Numbers& sound : sounds)
        shortest = std::min(shortest, hear(gains, sound, azimuths).energy.length());
      return shortest;
    };
    const auto energy_over_velocity = [&](const Matrix& gains) {
      const Localisation edge = hear(gains, sounds.front(), azimuths);
      return edge.energy.azimuth_degrees() / edge.velocity.azimuth_degrees();
    };
    SCOPED_TRACE(std::to_string(inputs) + " on " + std::to_string(speakers));
    EXPECT_GT(shortest_energy(middle), shortest_energy(plain) + 0.005);
    EXPECT_NEAR(energy_over_velocity(middle), 0.92, 0.03);
    EXPECT_GT(energy_over_velocity(treble), 1.01);
    for (const Matrix& gains : {middle, treble}) {
      EXPECT_LT(distance(gains.transposed() * gains, Matrix::identity(inputs)), 1e-12);
      EXPECT_LT(distance(gains, plain), 0.1);  // which the patent calls acceptable
      for (const Numbers& sound : sounds) {
        EXPECT_NEAR(hear(gains, sound, azimuths).velocity.azimuth_degrees(),
                    hear(plain, sound, azimuths).velocity.azimuth_degrees(), 2.5);
      }
    }
  }
}

TEST(StereoDecoder, IsThePreservationDecoderAtThePreservationAngle) {
  Matrix gains(3, 2);
  stereo_decoder(preservation_angle_degrees(30), gains);
  EXPECT_LT(distance(gains, preservation_decoder(2, 3, Numbers{30, 0, -30})), 1e-12);
}

TEST(StereoDecoder, MakesCentreAndEdgesEquallyStableAtTheImprovementAngle) {
  Matrix gains(3, 2);
  stereo_decoder(kImprovementAngleDegrees, gains);
  for (const double width : {20, 30, 45, 60}) {
    const auto stability = [&](int pan) {
      return hear(gains, {std::cos(radians(pan)), std::sin(radians(pan))}, {width, 0, -width})
          .energy.length();
    };
    EXPECT_NEAR(stability(0), stability(45), 1e-12);
    for (int pan = 5; pan < 45; pan += 5) EXPECT_GT(stability(pan), stability(45));
    EXPECT_GT(stability(45), std::cos(radians(width)));  // that of two loudspeakers
  }
}

}  // namespace
}  // namespace soundstage::test
