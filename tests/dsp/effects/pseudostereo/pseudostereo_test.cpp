// The spreading networks.

#include <gmock/gmock.h>

#include "dsp/effects/pseudostereo/spreading.h"
#include "dsp/property.h"
#include "support/refusal.h"

namespace soundstage::test::spreading {
namespace {

using testing::HasSubstr;

/// The angles to the left of the centre, 45 being the loudspeaker, over a band.
std::vector<double> angles_of(const Audio& out, double low = 30, double high = 20000) {
  std::vector<double> angles;
  for (const double hertz : log_spaced(low, high, 500))
    angles.push_back(degrees(std::atan(image_at(out, hertz).position)));
  return angles;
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
  EXPECT_THAT(why({.channels = SpreadChannels::kSurround}, 5, 7), HasSubstr("channel-mask"));
  EXPECT_THAT(why({.format = SpreadFormat::kAmbix, .channels = SpreadChannels::kSurround}, 4, 4),
              HasSubstr("format=speakers"));
  EXPECT_THAT(why({.poles = 50,
                   .phase_correction = true,
                   .motion_hertz = 1,
                   .format = SpreadFormat::kAmbix,
                   .solid = true,
                   .low_latency = true},
                  16, 16),
              HasSubstr("fewer poles"));
  EXPECT_THAT(why({.method = SpreadMethod::kThreeAllpass, .format = SpreadFormat::kAmbix}, 9, 9),
              HasSubstr("order 2 needs method=unitary"));
  EXPECT_THAT(why({.format = SpreadFormat::kUmx}, 4, 4), HasSubstr("2 or 3 channels, not 4"));
  EXPECT_THAT(why({.pan_degrees = 10, .format = SpreadFormat::kUmx}), HasSubstr("yaw"));
  EXPECT_THAT(why({.echo = 1}), HasSubstr("echo"));
}

}  // namespace
}  // namespace soundstage::test::spreading
