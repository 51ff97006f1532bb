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

// Equation 75, with the parameters of 80b.
TEST(Pseudostereo, ThreeSpeakerIsThePatentsFeedForwardNetwork) {
  const S settings{.spread_degrees = 42, .method = SpreadMethod::kThreeSpeaker};
  const Audio out = respond(settings, {impulse(kLength)}, "3.0");
  for (const double hertz : log_spaced(20, 20000, 60)) {
    const Complex a = patent_allpass(hertz);
    const Complex m = a * (0.7708 - 0.1904 * a * a);
    const Complex s = 0.7588 * (1.0 + a * a) / 2.0;
    const Complex t = a * (0.0097 + 0.2857 * a * a);
    const std::vector<Complex> gains = response_at(out, hertz);
    EXPECT_LT(std::abs(gains[0] - ((m + t) / 2.0 + kRootHalf * s)), 0.01) << hertz;
    EXPECT_LT(std::abs(gains[1] - ((m + t) / 2.0 - kRootHalf * s)), 0.01) << hertz;
    EXPECT_LT(std::abs(gains[2] - kRootHalf * (m - t)), 0.01) << hertz;
    EXPECT_NEAR(power_db(gains), 0, 0.01);
  }
  EXPECT_TRUE(respond(settings) ==
              respond({.spread_degrees = 42, .method = SpreadMethod::kThreeAllpass}));
}

// Equation 72.
TEST(Pseudostereo, ThreeAllpassTurnsAFirstOrderField) {
  const S settings{
      .spread_degrees = 45, .method = SpreadMethod::kThreeAllpass, .format = SpreadFormat::kAmbix};
  const std::vector<double> source = harmonics(1, Vector3::toward(70, 20));
  const Audio out = field_of(settings, spread(impulse(kLength), source), 4);
  const double w = 2 * std::tan(radians(45) / 2);
  for (const double hertz : log_spaced(20, 20000, 60)) {
    const Complex a = patent_allpass(hertz);
    const Complex p = a * (1.0 - w * w * a * a / 4.0) / (1 + w * w / 4);
    const Complex s = w * (1.0 + a * a) / (2 + w * w / 2);
    const std::array wanted{a * source[0], s * source[3] + p * source[1], a * source[2],
                            p * source[3] - s * source[1]};
    for (std::size_t c = 0; c < 4; ++c)
      EXPECT_LT(std::abs(response_at(out[c], hertz) - wanted[c]), 0.002) << c << " at " << hertz;
  }
}

// FIG. 16 and equation 51. All channels share the crossover's phase as well.
TEST(Pseudostereo, UmxSendsEachChannelThroughItsOwnAllpass) {
  const double half = std::tan(radians(30) / 4);
  const double whole = std::tan(radians(30) / 2);
  for (const auto& feedback : {std::vector{-half, half}, std::vector{0.0, whole, -whole}}) {
    const std::size_t channels = feedback.size();
    for (std::size_t c = 0; c < channels; ++c) {
      Audio in = silent(channels, kLength);
      in[c][0] = 1;
      const Audio plain =
          field_of({.spread_degrees = 0, .format = SpreadFormat::kUmx}, in, channels);
      const Audio out = field_of({.width = 0.5, .format = SpreadFormat::kUmx}, in, channels);
      EXPECT_EQ(energy(out[c]), energy(out));
      for (const double hertz : log_spaced(20, 20000, 40)) {
        const Complex a = patent_allpass(hertz);
        const Complex shared = response_at(plain[c], hertz) / a;
        const Complex wanted = shared * (a - feedback[c]) / (1.0 - feedback[c] * a);
        EXPECT_LT(std::abs(response_at(out[c], hertz) - wanted), 0.002) << c << " at " << hertz;
      }
    }
  }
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
