// The spreading networks.

#include <gmock/gmock.h>
#include <soundstage/pseudostereo.h>

#include "core/units.h"
#include "dsp/property.h"
#include "space/harmonics.h"
#include "space/localisation.h"
#include "support/measures.h"
#include "support/refusal.h"
#include "support/stereo_image.h"

namespace soundstage::test {
namespace {

using S = PseudostereoSettings;
using testing::HasSubstr;

constexpr std::size_t kLength = kRate / 4;

Audio respond(const S& settings, const Audio& in = {impulse(kLength)},
              const char* output = "stereo") {
  return render(make_pseudostereo, settings, in,
                between(in.size() == 1 ? "mono" : "stereo", output));
}

double power_db(const std::vector<Complex>& gains) {
  double power = 0;
  for (const Complex gain : gains) power += std::norm(gain);
  return db(power);
}

StereoImage image_at(const Audio& out, double hertz) {
  return stereo_image(response_at(out[0], hertz), response_at(out[1], hertz));
}

/// The angles to the left of the centre, 45 being the loudspeaker, over a band.
std::vector<double> angles_of(const Audio& out, double low = 30, double high = 20000) {
  std::vector<double> angles;
  for (const double hertz : log_spaced(low, high, 500))
    angles.push_back(degrees(std::atan(image_at(out, hertz).position)));
  return angles;
}

Complex patent_allpass(double hertz, double lowest_pole_hertz = 0) {
  const Complex delay = std::polar(1.0, -2 * kPi * hertz / kRate);
  Complex gain = delay;
  for (const double pole_hertz : {152, 300, 300, 437, 614, 1718, 2856, 3683, 4804, 6018}) {
    if (pole_hertz < lowest_pole_hertz) continue;
    const double h = std::tan(kPi / 4 - kPi * pole_hertz / kRate);
    gain *= std::pow((delay - h) / (1.0 - h * delay), 2);
  }
  return gain;
}

TEST(Pseudostereo, PutsEachFrequencyWhereThePatentSays) {
  const Audio out = respond({.spread_degrees = 40});
  for (const double hertz : log_spaced(20, 20000, 100)) {
    EXPECT_NEAR(image_at(out, hertz).position, std::tan(radians(40)) * patent_allpass(hertz).real(),
                1e-3);
  }
}

S any_unitary_settings() {
  return {.spread_degrees = any_in(S::kSpreadDegrees),
          .bass_spread = any_in(S::kBassSpread),
          .crossover_hertz = any_in(S::kCrossoverHertz),
          .poles = static_cast<int>(any_in(S::kPoles)),
          .pan_degrees = any_in(S::kPanDegrees)};
}

TEST(Pseudostereo, UnitaryHasFlatPowerAndNoPhasinessAtAnySettingsAndRate) {
  EXPECT_TRUE(rc::check([] {
    const Format format = between("stereo", "stereo", any_rate());
    const Audio out = render(make_pseudostereo, any_unitary_settings(),
                             pan(impulse(format.rate / 2), any_in({0, 90})), format);
    for (const double hertz : log_spaced(20, 0.45 * format.rate, 8)) {
      const std::vector<Complex> gains = response_at(out, hertz, format.rate);
      RC_ASSERT(std::abs(power_db(gains)) < 0.01);
      RC_ASSERT(std::abs((gains[0] * std::conj(gains[1])).imag()) < 1e-3);
    }
  }));
}

TEST(Pseudostereo, UnitaryKeepsPowerAndDiesAwayWhileItsSettingsJumpAbout) {
  EXPECT_TRUE(rc::check([] {
    const int rate = any_of({8000, 48000, 384000});
    const double motion = any_of({0.0, 10.0});
    const auto any_settings = [&] {
      S settings = any_unitary_settings();
      settings.motion_hertz = motion;
      settings.dynamics = any_in(S::kDynamics);
      return settings;
    };
    const auto effect = make_pseudostereo(any_settings(), between("mono", "stereo", rate));
    const Audio in = pink_noise(1, rate / 50, any_seed());
    double energy_out = 0;
    for (int turn = 0; turn < 8; ++turn) {
      effect->update(any_settings());
      energy_out += energy(process(*effect, in, 2));
    }
    energy_out += energy(process(*effect, silent(1, rate / 2), 2));
    RC_ASSERT(std::abs(db(energy_out / (8 * energy(in)))) < 0.02);
    RC_ASSERT(peak(process(*effect, silent(1, 1000), 2)) < 1e-5);
  }));
}

TEST(Pseudostereo, SpreadsEachSourceAroundItsOwnPlace) {
  const auto swing = [](const S& settings, const Audio& in) {
    const std::vector<double> angles = angles_of(respond(settings, in));
    return std::vector{*std::min_element(angles.begin(), angles.end()),
                       *std::max_element(angles.begin(), angles.end())};
  };
  const auto from_to = [](double a, double b) {
    return testing::Pointwise(testing::DoubleNear(0.1), std::vector{a, b});
  };
  EXPECT_THAT(swing({.spread_degrees = 20}, pan(impulse(kLength), 25)), from_to(0, 40));
  EXPECT_THAT(swing({.spread_degrees = 10, .pan_degrees = -30}, {impulse(kLength)}),
              from_to(-40, -20));
  EXPECT_THAT(swing({.spread_degrees = 10, .width = 0}, pan(impulse(kLength), 0)),
              from_to(-10, 10));
}

TEST(Pseudostereo, FeedForwardMethodsHaveThePublishedPhasiness) {
  const std::vector<std::tuple<SpreadMethod, double, double>> table{
      {SpreadMethod::kOrban, 0.997, 1.001},
      {SpreadMethod::kTwoAllpass, 0.351, 0.354},
      {SpreadMethod::kThreeAllpass, 0.122, 0.125},
      {SpreadMethod::kFourAllpass, 0, 0.05}};
  for (const auto& [method, least, most] : table) {
    const Audio out = respond({.spread_degrees = 45, .method = method});
    double phasiness = 0;
    for (const double hertz : log_spaced(30, 20000, 300)) {
      phasiness = std::max(phasiness, std::abs(image_at(out, hertz).phasiness));
      EXPECT_NEAR(power_db(response_at(out, hertz)), 0, 0.001);
    }
    EXPECT_GE(phasiness, least);
    EXPECT_LE(phasiness, most);
    EXPECT_NEAR(image_at(out, 0).position, 1, 1e-3);
  }
  const Audio orban = respond({.method = SpreadMethod::kOrban}, noise(1, 5000));
  EXPECT_GT(sdr_db((Audio{orban[0]} + Audio{orban[1]})[0], noise(1, 5000)[0]), 120);
}

TEST(Pseudostereo, BassSpreadScalesTheSwingBelowTheCrossover) {
  for (const double factor : {0.3, 2.0}) {
    const Audio out =
        respond({.spread_degrees = 20, .bass_spread = factor, .crossover_hertz = 1500});
    EXPECT_NEAR(extent(angles_of(out, 5, 120)) / 2, 20 * factor, 0.5);
    EXPECT_NEAR(extent(angles_of(out, 8000, 23000)) / 2, 20, 0.7);
  }
}

TEST(Pseudostereo, MorePolesMakeMoreSweeps) {
  for (const int poles : {4, 21, 50}) {
    const std::vector<double> angles = angles_of(respond({.poles = poles}), 1, 23999);
    int crossings = 0;
    for (std::size_t i = 1; i < angles.size(); ++i)
      crossings += angles[i - 1] * angles[i] < 0 ? 1 : 0;
    EXPECT_EQ(crossings, poles);
  }
}

TEST(Pseudostereo, BandsAreTurnedAndTheRestStays) {
  const Audio out = respond({.spread_degrees = 0, .bands = "200:4:30, 5000:6:\u221220"});
  for (const auto& [hertz, angle] : {std::pair{200, 30}, {5000, -20}, {1000, 0}, {20, 0}}) {
    EXPECT_NEAR(degrees(std::atan(image_at(out, hertz).position)), angle, 0.2);
    EXPECT_NEAR(image_at(out, 1.1 * hertz).phasiness, 0, 1e-3);
    EXPECT_NEAR(power_db(response_at(out, 1.1 * hertz)), 0, 0.01);
  }
}

TEST(Pseudostereo, PhaseCorrectionLeavesAPlainDelay) {
  const Audio in = join(noise(1, 5000), silent(1, 5000));
  for (const SpreadMethod method : {SpreadMethod::kUnitary, SpreadMethod::kFourAllpass}) {
    EXPECT_LT(
        error_db(respond({.spread_degrees = 0, .method = method, .phase_correction = true}, in),
                 pan(in[0], 45)),
        -80);
  }
  const Audio out =
      respond({.spread_degrees = 20, .phase_correction = true}, {impulse(kLength, kLength / 2)});
  for (const double hertz : {80, 400, 1200, 8000}) {  // whole cycles in half the length
    EXPECT_NEAR(degrees(std::arg(response_at(out[0], hertz) + response_at(out[1], hertz))), 0, 2);
  }
}

const S kLowLatency{.phase_correction = true, .low_latency = true};

TEST(Pseudostereo, LowLatencyIsTheNetworkOfFigure23c) {
  const Audio out = respond(kLowLatency, {impulse(kLength, kLength / 2)});
  const Complex jg(0, std::tan(radians(15)));
  for (const double hertz : log_spaced(20, 20000, 100)) {
    const Complex a = patent_allpass(hertz, 437);
    const Complex gain = (1.0 - jg / a) / (1.0 + jg * a);
    const Complex mirrored = (1.0 + jg / a) / (1.0 - jg * a);
    const Complex shift = response_at(impulse(kLength, kLength / 2), hertz) * kRoot2;
    const std::vector<Complex> gains = response_at(out, hertz);
    EXPECT_LT(std::abs((gains[0] + gains[1]) / shift - (gain + mirrored) / 2.0), 0.005) << hertz;
    EXPECT_LT(std::abs((gains[0] - gains[1]) / shift - (mirrored - gain) / Complex(0, 2)), 0.005);
  }
}

TEST(Pseudostereo, LowLatencyIsFlatAndInPhaseAtEveryRate) {
  for (const int rate : {8000, 44100, 192000}) {
    for (const auto& [bass_spread, motion] : {std::pair{1.0, 0.0}, {2.0, 0.0}, {1.0, 1e-6}}) {
      S settings = kLowLatency;
      settings.spread_degrees = 20;
      settings.bass_spread = bass_spread;
      settings.motion_hertz = motion;
      const auto effect = make_pseudostereo(settings, between("mono", "stereo", rate));
      EXPECT_LE(effect->latency(), frames_in(0.0065, rate));
      const Wave click = impulse(rate / 8, rate / 50);
      const Audio out = render(*effect, {click}, 2);
      for (const double hertz : log_spaced(30, 0.45 * rate, 30)) {
        const std::vector<Complex> gains = response_at(out, hertz, rate);
        const Complex sum = (gains[0] + gains[1]) / response_at(click, hertz, rate);
        EXPECT_NEAR(power_db(gains), 0, 0.1);
        EXPECT_NEAR(stereo_image(gains[0], gains[1]).phasiness, 0, 0.02);
        // The network's own phase departs from the all-pass's by about g^2 radians.
        const double g = std::tan(radians(settings.spread_degrees * bass_spread) / 2);
        EXPECT_NEAR(std::arg(sum), 0, 1.4 * square(g));
      }
    }
  }
}

TEST(Pseudostereo, LowLatencyLeavesTimeForDetect) {
  S settings = kLowLatency;
  settings.detect = true;
  for (const int rate : {8000, 16000, 48000, 384000}) {
    const auto effect = make_pseudostereo(settings, between("stereo", "stereo", rate));
    EXPECT_LE(effect->latency(), frames_in(0.0065, rate));
    const Audio in = noise(2, 3000);
    EXPECT_TRUE(render(*effect, in, 2) == in) << rate;
  }
}

TEST(Pseudostereo, LowLatencyWithNoSpreadIsAnExactDelay) {
  const Audio in = noise(2, 5000);
  for (const SpreadMethod method : {SpreadMethod::kUnitary, SpreadMethod::kFourAllpass}) {
    S settings = kLowLatency;
    settings.spread_degrees = 0;
    settings.method = method;
    EXPECT_LT(error_db(respond(settings, in), in), -130);
  }
}

TEST(Pseudostereo, EachEchoIsQuieterByItsGainAndTurnedOnceMore) {
  const Audio out =
      respond({.spread_degrees = 10, .echo = 0.5, .echo_delay_ms = 250}, {impulse(4 * kLength)});
  for (const int repeat : {0, 1, 2, 3}) {
    const Audio part = slice(out, repeat * kLength, kLength);
    EXPECT_NEAR(db(energy(part)), -6.02 * repeat, 0.01);
    for (const double hertz : log_spaced(50, 16000, 30)) {
      const double once = std::atan(std::tan(radians(10)) * patent_allpass(hertz).real());
      EXPECT_NEAR(image_at(part, hertz).position, std::tan((repeat + 1) * once), 2e-3);
    }
  }
}

TEST(Pseudostereo, EchoDiesAwayWithEveryMethod) {
  for (const SpreadMethod method : {SpreadMethod::kUnitary, SpreadMethod::kOrban}) {
    const Audio out =
        respond({.spread_degrees = 45, .method = method, .echo = 0.9, .echo_delay_ms = 10},
                {impulse(3 * kRate)}, "3.0");
    EXPECT_LT(peak(slice(out, 5 * kRate / 2, kRate / 2)), 1e-4);
  }
}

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

TEST(Pseudostereo, MotionMakesEveryFrequencyWanderAtItsOwnPower) {
  for (const double hertz : {150, 400, 1000, 3000, 6000}) {
    const Audio out = settled(respond({.motion_hertz = 1}, {tone(hertz, 2 * kRate)}));
    std::vector<double> angles;
    for (std::size_t first = 0; first < kRate; first += 960) {
      const Audio part = slice(out, first, 960);
      angles.push_back(degrees(std::atan(std::sqrt(energy(part[0]) / energy(part[1])))));
    }
    EXPECT_NEAR(extent(angles), 60, 15) << hertz;
    EXPECT_LT(extent(levels_db(out, 960)), 0.5) << hertz;
  }
}

TEST(Pseudostereo, DynamicsKeepsLoudSoundsSharpAndSpreadsTheirDecay) {
  const Audio out =
      respond({.dynamics = 1}, join(5 * noise(1, kRate / 2), 0.1 * noise(1, kRate / 2)));
  const auto side_db = [&](std::size_t first) {
    const Audio part = slice(out, first, kRate / 8);
    return gain_db(Audio{part[0]} - Audio{part[1]}, Audio{part[0]} + Audio{part[1]});
  };
  EXPECT_LT(side_db(kRate / 4), -40);
  EXPECT_GT(side_db(7 * kRate / 8), -9);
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

TEST(Pseudostereo, RefusesWhatCannotWorkAndSaysWhy) {
  const auto why = [](const S& settings, std::size_t inputs = 1, std::size_t outputs = 2) {
    return refusal([&] {
      make_pseudostereo(settings,
                        {kRate, Layout::of_stream(inputs, 0), Layout::of_stream(outputs, 0)});
    });
  };
  EXPECT_THAT(why({.bands = "200:4:30,300:4"}), HasSubstr("\"300:4\""));
  EXPECT_THAT(why({.bands = "200:0:30"}), HasSubstr("q in bands entry \"200:0:30\""));
  EXPECT_THAT(why({.method = SpreadMethod::kOrban, .motion_hertz = 1}),
              HasSubstr("method=unitary"));
  EXPECT_THAT(why({.format = SpreadFormat::kAmbix}, 5, 5), HasSubstr("not 5"));
  EXPECT_THAT(why({.format = SpreadFormat::kAmbix}, 25, 25), HasSubstr("order 4"));
  EXPECT_THAT(why({.solid = true}), HasSubstr("format=ambix"));
  EXPECT_THAT(why({.channels = SpreadChannels::kSurround}, 5, 5), HasSubstr("channel-mask"));
  EXPECT_THAT(why({.format = SpreadFormat::kAmbix, .channels = SpreadChannels::kSurround}, 4, 4),
              HasSubstr("format=speakers"));
  EXPECT_THAT(why({.crossover_hertz = 100, .phase_correction = true, .low_latency = true}),
              HasSubstr("raise crossover"));
  EXPECT_THAT(why({.echo = 1}), HasSubstr("echo"));
}

}  // namespace
}  // namespace soundstage::test
