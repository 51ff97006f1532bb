#include <gtest/gtest.h>
#include <soundstage/stageconvert.h>

#include "design/units.h"
#include "effects/stagemixer/reflections.h"
#include "space/localisation.h"
#include "support/measures.h"
#include "support/mixing.h"
#include "support/stereo_image.h"

namespace soundstage::test {
namespace {

using S = SourceSettings;

Audio respond(const S& settings, MixerOutput output = MixerOutput::kStereo) {
  WholeMixer mixer(settings, 1, output, kRate);
  return render(mixer, {impulse(kRate / 5)}, mixer_format(output, kRate).output.size());
}

/// The azimuths in first-order AmbiX over the band.
std::vector<double> azimuths_of(const Audio& field) {
  std::vector<double> azimuths;
  for (const double hertz : log_spaced(100, 3000, 300)) {
    const std::vector<Complex> gains = response_at(field, hertz);
    azimuths.push_back(
        degrees(std::atan2((gains[1] / gains[0]).real(), (gains[3] / gains[0]).real())));
  }
  return azimuths;
}

TEST(StageMixer, HasFlatPowerAndLittlePhasinessOnLoudspeakers) {
  for (const double azimuth : {-30, -11, 0, 4, 22}) {
    for (const double spread : {0, 4, 8, 15, 26, 45}) {
      const Audio stereo = respond({azimuth, spread});
      EXPECT_NEAR(db(energy(respond({azimuth, spread}, MixerOutput::kThreeFront))), 0, 0.05);
      for (const double hertz : log_spaced(40, 16000, 25)) {
        const std::vector<Complex> gains = response_at(stereo, hertz);
        ASSERT_NEAR(db(std::norm(gains[0]) + std::norm(gains[1])), 0, 0.05);
        if (std::abs(azimuth) + spread > 30) continue;
        ASSERT_NEAR(stereo_image(gains[0], gains[1]).phasiness, 0, 0.01);
      }
    }
  }
}

TEST(StageMixer, WithoutSpreadIsAConstantPowerPan) {
  const std::vector<Complex> gains = response_at(respond({.azimuth_degrees = 10}), 700);
  EXPECT_LT(std::abs(gains[1] / gains[0] - std::tan(radians(45 - 15))), 1e-4);
  EXPECT_LT(share_db(respond({.azimuth_degrees = 90}), {1}), -100);
}

TEST(StageMixer, EncodesAndSwingsInASoundField) {
  for (const double spread : {0, 10, 33, 45}) {
    const std::vector<double> azimuths = azimuths_of(respond({-100, spread}, MixerOutput::kAmbix));
    EXPECT_NEAR(*std::max_element(azimuths.begin(), azimuths.end()), -100 + spread, 0.3);
    EXPECT_NEAR(*std::min_element(azimuths.begin(), azimuths.end()), -100 - spread, 0.3);
  }
  // W, X, Y, E and F: on the front stage, halfway out of it, at the side and on the rear stage.
  const std::vector<std::pair<double, std::array<double, 5>>> table{
      {30, {1, 1.2247, 0.7071, 0.5646, 0.3536}},
      {65, {1, 0.5977, 1.2817, -0.4382, 0.3204}},
      {-90, {1, 0, -1.4142, 0, 0}},
      {150, {1, -1.2247, 0.7071, 0, -0.3536}}};
  for (const auto& [azimuth, expected] : table) {
    const std::vector<Complex> gains =
        response_at(respond({azimuth}, MixerOutput::kBefFormat), 500);
    for (std::size_t c = 0; c < expected.size(); ++c)
      EXPECT_LT(std::abs(gains[c] / gains[0] - expected[c]), 1e-3) << azimuth;
  }
}

TEST(StageMixer, PutsASourceWhereItIsAskedForOnThreeAndFourLoudspeakers) {
  for (const auto& [output, reach] :
       {std::pair{MixerOutput::kThreeFront, 30}, {MixerOutput::kFourFront, 44}}) {
    const Layout layout = mixer_format(output, kRate).output;
    for (int azimuth = -reach; azimuth <= reach; azimuth += 4) {
      const Localisation heard =
          localise(layout, response_at(respond({1.0 * azimuth}, output), 900));
      EXPECT_NEAR(heard.energy.azimuth_degrees(), azimuth, 0.25);
      EXPECT_NEAR(heard.velocity.azimuth_degrees(), azimuth, 4);
      EXPECT_GT(heard.energy.length(), reach == 30 ? 0.96 : 0.92) << azimuth;
    }
  }
  // Equation 78, by way of 74.
  const std::vector<Complex> centred = response_at(respond({}, MixerOutput::kThreeFront), 900);
  EXPECT_NEAR(std::abs(centred[0]), (0.9611 - 0.2760) / 2, 1e-4);
  EXPECT_NEAR(std::abs(centred[2]), (0.9611 + 0.2760) * kRootHalf, 1e-4);
}

TEST(StageMixer, SwingsByTheSpreadOnThreeLoudspeakersAtFlatPower) {
  for (const double spread : {5, 12, 20, 28}) {
    const Audio out = respond({0, spread}, MixerOutput::kThreeFront);
    std::vector<double> azimuths;
    for (const double hertz : log_spaced(100, 3000, 300)) {
      const Localisation heard = localise(Layout::named("3.0"), response_at(out, hertz));
      azimuths.push_back(heard.energy.azimuth_degrees());
      ASSERT_NEAR(db(heard.power), 0, 0.1);
      ASSERT_LT(heard.phasiness.length(), 0.01);
    }
    EXPECT_NEAR(extent(azimuths) / 2, spread, 0.3);
  }
}

// The panning law of US 5,594,800 holds at each frequency, for the direction that it has there.
TEST(StageMixer, EAndFFollowTheSpread) {
  for (const auto& [spread, k_e, k_f] :
       {std::tuple{0.0, 1.0, 0.5}, {6, 0.8, 0.6}, {15, 0.5, 0.75}, {30, 0, 1}}) {
    for (const double azimuth : {0, -25, 170}) {
      const Audio bef = respond({azimuth, spread}, MixerOutput::kBefFormat);
      const bool front = std::abs(azimuth) < 90;
      std::vector<double> swings;
      for (const double hertz : log_spaced(100, 3000, 100)) {
        const std::vector<Complex> gains = response_at(bef, hertz);
        const auto of = [&gains](std::size_t c) { return (gains[c] / gains[0]).real(); };
        const double angle = std::atan2(of(2), of(1));
        swings.push_back(std::remainder(degrees(angle) - azimuth, 360));
        ASSERT_NEAR(of(3), front ? k_e * (1 - 3.25 * (1 - std::cos(angle))) : 0, 0.01);
        ASSERT_NEAR(of(4), (front ? kRoot2 : -kRoot2) * k_f * std::sin(angle), 0.01);
      }
      EXPECT_NEAR(extent(swings) / 2, spread, 0.3);
    }
  }
}

// The hierarchy puts BEF's stage of 60 degrees either way between loudspeakers at 30.
TEST(StageMixer, ASpreadInBefIsHeardOnLoudspeakers) {
  const Format format{kRate, Layout::unpositioned(5), Layout::named("5.0")};
  double last_swing = 0;
  for (const double spread : {10, 20, 30, 45}) {
    const Audio out = render(make_stageconvert, StageConvertSettings{.from = StageFormat::kBef},
                             respond({0, spread}, MixerOutput::kBefFormat), format);
    std::vector<double> azimuths;
    std::vector<double> levels;
    for (const double hertz : log_spaced(100, 3000, 100)) {
      const Localisation heard = localise(format.output, response_at(out, hertz));
      azimuths.push_back(heard.energy.azimuth_degrees());
      levels.push_back(db(heard.power));
    }
    const double swing = extent(azimuths) / 2;
    EXPECT_GT(swing, spread < 30 ? last_swing : 0.45 * spread) << spread;
    EXPECT_LT(extent(levels), 0.5) << spread;
    last_swing = swing;
  }
}

TEST(StageMixer, EachReflectionStandsToTheDirectSoundAsItsPathSays) {
  const Wave allpass = respond({}, MixerOutput::kAmbix)[0];
  for (const double metres : {0.5, 2.0, 10.0}) {
    const Wave heard = respond({.distance_metres = metres}, MixerOutput::kAmbix)[0];
    // Correlating with the common all-pass takes it out.
    const auto arriving_after = [&](double path_metres) {
      const std::size_t delay = frames_in(path_metres / kSpeedOfSound, kRate);
      double sum = 0;
      for (std::size_t i = delay; i < heard.size(); ++i) sum += heard[i] * allpass[i - delay];
      return sum;
    };
    EXPECT_NEAR(arriving_after(metres), 1 / std::max(metres, 1.0), 1e-3);
    for (const Reflection& each : kReflections)
      EXPECT_NEAR(arriving_after(each.metres) / arriving_after(metres), metres / each.metres, 1e-3);
  }
}

TEST(StageMixer, SizeSetsTheSpread) {
  const auto from_two_metres = [](double spread, double size) {
    return respond({0, spread, 2, size});
  };
  EXPECT_LT(error_db(from_two_metres(5, 1), from_two_metres(degrees(std::atan(0.25)), 0)), -100);
  EXPECT_GT(error_db(from_two_metres(5, 1), from_two_metres(5, 0)), -20);
}

}  // namespace
}  // namespace soundstage::test
