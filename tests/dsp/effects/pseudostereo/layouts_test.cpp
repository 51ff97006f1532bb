// Spreading on surrounds, on larger front stages and in sound fields.

#include <gmock/gmock.h>

#include "dsp/effects/pseudostereo/spreading.h"
#include "space/harmonics.h"
#include "space/localisation.h"

namespace soundstage::test::spreading {
namespace {

TEST(Pseudostereo, SurroundSpreadsEachPairOfSurroundsAndLeavesTheRest) {
  for (const char* name : {"5.1", "5.1-side", "7.1"}) {
    for (const bool corrected : {false, true}) {
      const Format format = between(name, name);
      S settings{.phase_correction = corrected};
      const Audio in = noise(format.input.size(), 6000);
      const auto stereo = make_pseudostereo(settings, between("stereo", "stereo"));
      settings.channels = SpreadChannels::kSurround;
      const Audio out = render(make_pseudostereo, settings, in, format);
      EXPECT_TRUE(pick(out, {0, 1, 2, 3}) == pick(in, {0, 1, 2, 3}));
      for (std::size_t left = 4; left < in.size(); left += 2)
        EXPECT_TRUE(pick(out, {left, left + 1}) == render(*stereo, pick(in, {left, left + 1}), 2));
    }
  }
  const Audio stereo = noise(2, 1000);
  EXPECT_TRUE(respond({.channels = SpreadChannels::kSurround}, stereo) == stereo);
}

TEST(Pseudostereo, SurroundSweepsTheOneSurroundOfAnOldFilmBetweenTwoLoudspeakers) {
  const Audio out = render(make_pseudostereo, S{.channels = SpreadChannels::kSurround},
                           spread(impulse(kLength), {0, 0, 0, 1}), between("4.0", "5.0"));
  EXPECT_NEAR(db(energy(pick(out, {3, 4}))), 0, 0.01);
  for (const double hertz : log_spaced(20, 20000, 30)) {
    EXPECT_NEAR(image_at(pick(out, {3, 4}), hertz).position,
                std::tan(radians(30)) * patent_allpass(hertz).real(), 1e-3);
  }
}

TEST(Pseudostereo, FillsALargerFrontStageAtConstantPower) {
  for (const char* layout : {"3.0", "4-front", "5-front"}) {
    const Audio out = respond({}, {impulse(kLength)}, layout);
    for (const double hertz : log_spaced(30, 20000, 20))
      EXPECT_NEAR(power_db(response_at(out, hertz)), 0, 0.01);
    for (std::size_t c = 0; c < out.size(); ++c) EXPECT_GT(share_db(out, {c}), -12) << layout;
  }
}

/// M, S and T of equation 73, without the phase that they share.
std::array<Complex, 3> sum_and_differences(const Audio& three, double hertz) {
  const std::vector<Complex> gains = response_at(three, hertz);
  const Complex outer = (gains[0] + gains[1]) / 2.0;
  const Complex m = outer + kRootHalf * gains[2];
  const Complex phase = m / std::abs(m);
  return {m / phase, kRootHalf * (gains[0] - gains[1]) / phase,
          (outer - kRootHalf * gains[2]) / phase};
}

TEST(Pseudostereo, MonoOnThreeLoudspeakersHasTheGainsOfEquations78And79) {
  const auto expect = [](const S& settings, const std::array<double, 3>& wanted) {
    const auto found = sum_and_differences(respond(settings, {impulse(kLength)}, "3.0"), 1000);
    for (std::size_t i = 0; i < 3; ++i) EXPECT_LT(std::abs(found[i] - wanted[i]), 0.005) << i;
  };
  expect({.spread_degrees = 0}, {0.9611, 0, -0.2760});
  expect({.spread_degrees = 0, .pan_degrees = 42}, {0.5804, 0.7588, 0.2955});
  expect({.spread_degrees = 0, .bands = "1000:2:-42"}, {0.5804, -0.7588, 0.2955});
}

TEST(Pseudostereo, MonoSweepsToTheEndsOfThreeLoudspeakersWithNoPhasiness) {
  for (const bool corrected : {false, true}) {
    const Audio out =
        respond({.spread_degrees = 45, .phase_correction = corrected, .low_latency = corrected},
                {impulse(kLength, kLength / 4)}, "3.0");
    double reach = 0;
    for (const double hertz : log_spaced(50, 16000, 300)) {
      for (const Complex gain : sum_and_differences(out, hertz)) EXPECT_NEAR(gain.imag(), 0, 0.005);
      const std::vector<Complex> gains = response_at(out, hertz);
      const std::vector<double> sizes{std::abs(gains[0]), std::abs(gains[1]), std::abs(gains[2])};
      reach = std::max(reach, localise(Layout::named("3.0"), sizes).energy.azimuth_degrees());
    }
    EXPECT_GT(reach, 28.5);
  }
}

Audio field_of(const S& settings, const Audio& in, std::size_t channels) {
  return render(make_pseudostereo, settings, in,
                {kRate, Layout::of_stream(in.size(), 0), Layout::unpositioned(channels)});
}

TEST(Pseudostereo, KeepsASourceInASoundFieldAPlaneWaveThatSwings) {
  for (const int order : {1, 2, 3}) {
    const S settings{.spread_degrees = 25, .format = SpreadFormat::kAmbix};
    const Audio out =
        field_of(settings, spread(impulse(kLength), harmonics(order, Vector3::toward(100, 20))),
                 channels_of_order(order));
    std::vector<double> azimuths;
    for (const double hertz : log_spaced(40, 16000, 150)) {
      const std::vector<Complex> gains = response_at(out, hertz);
      azimuths.push_back(
          degrees(std::atan2((gains[1] / gains[0]).real(), (gains[3] / gains[0]).real())));
      const std::vector<double> plane = harmonics(order, Vector3::toward(azimuths.back(), 20));
      for (std::size_t c = 0; c < gains.size(); ++c)
        ASSERT_LT(std::abs(gains[c] / gains[0] - plane[c]), 0.01);
    }
    EXPECT_NEAR(extent(azimuths), 50, 1);
  }
}

TEST(Pseudostereo, EncodesMonoAtPanInEitherConvention) {
  S settings{.spread_degrees = 0, .pan_degrees = 120, .format = SpreadFormat::kFuma};
  const std::vector<Complex> gains = response_at(field_of(settings, {impulse(kLength)}, 5), 1000);
  const std::array expected{kRootHalf, -0.5, 0.866, -0.5, -0.866};  // W X Y U V
  for (std::size_t c = 0; c < 5; ++c)
    EXPECT_NEAR((gains[c] / gains[0]).real() * kRootHalf, expected[c], 1e-3);

  settings.format = SpreadFormat::kAmbix;
  settings.spread_degrees = 30;
  EXPECT_LT(share_db(field_of(settings, {impulse(kLength)}, 4), {2}), -100);
  settings.solid = true;
  const Audio solid = field_of(settings, {impulse(kLength)}, 4);
  EXPECT_NEAR(gain_db({solid[2]}, {solid[0]}), -9, 2);
  EXPECT_NEAR(db(energy(solid) / 2), 0, 0.01);
}

}  // namespace
}  // namespace soundstage::test::spreading
