// Decoders for loudspeakers.

#include <gtest/gtest.h>

#include "dsp/property.h"
#include "effects/ambidecode/speakers/decoder_design.h"
#include "support/decoding.h"
#include "support/front_stages.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;
constexpr double kBass = 10;
constexpr double kTreble = 20000;

Layout ring(int count, double metres = 0) {
  std::vector<Loudspeaker> speakers(count);
  for (int s = 0; s < count; ++s)
    speakers[s] = {Role::kNone, std::remainder(360 * (s + 0.5) / count, 360), 0, metres};
  return Layout::placed(speakers);
}

/// Round the horizon.
struct Figures {
  explicit Figures(const DecoderGains& gains, double elevation = 0) {
    for (int azimuth = -180; azimuth < 180; azimuth += 5) {
      const Vector3 source = Vector3::toward(azimuth, elevation);
      const Localisation heard = gains.heard(source);
      lengths.push_back(heard.energy.length());
      errors.push_back(degrees_between(heard.energy, source));
      levels.push_back(db(heard.power));
      velocity_miss = std::max(velocity_miss, (heard.velocity + -1 * source).length());
      if (std::abs(azimuth) <= 30) front_lengths.push_back(lengths.back());
    }
  }
  std::vector<double> lengths, front_lengths, errors, levels;
  double velocity_miss = 0;
};

TEST(Speakers, RegularLayoutsHaveTheTextbookVectors) {
  const Layout cube = Layout::from_positions(
      "45:35.264,-45:35.264,135:35.264,-135:35.264,45:-35.264,-45:-35.264,135:-35.264,-135:-35."
      "264");
  const std::vector<std::tuple<Layout, int, Weighting, double>> table{
      {ring(4), 1, Weighting::kMaxRe, 0.7071},    {ring(6), 2, Weighting::kMaxRe, 0.8660},
      {ring(8), 3, Weighting::kMaxRe, 0.9239},    {ring(8), 3, Weighting::kBasic, 6.0 / 7},
      {ring(8), 3, Weighting::kInPhase, 6.0 / 7}, {cube, 1, Weighting::kMaxRe, 0.5774}};
  for (const auto& [layout, order, weighting, length] : table) {
    const Figures treble({{.weighting = weighting}, channels_of_order(order), layout, kTreble});
    EXPECT_NEAR(mean(treble.lengths), length, 0.001);
    EXPECT_LT(mean(treble.errors), 0.01);
    EXPECT_LT(extent(treble.levels), 0.01);
    EXPECT_NEAR(mean(treble.levels), 0, 0.01);
    EXPECT_LT(
        Figures({{.weighting = weighting}, channels_of_order(order), layout, kBass}).velocity_miss,
        0.001);
  }
}

TEST(Speakers, IrregularLayoutsAreSharperInFrontThanThePublishedDecoders) {
  // The front |rE| of the best of IDHOA's and libspatialaudio's decoders.
  for (const auto& [name, order, published, most_error] :
       {std::tuple{"5.1", 3, 0.929, 9.0}, {"7.1", 1, 0.692, 4.0}, {"7.1", 3, 0.924, 4.5}}) {
    const DecoderGains gains({}, channels_of_order(order), Layout::named(name), kTreble);
    const Figures treble(gains);
    EXPECT_GT(mean(treble.front_lengths), published) << name;
    EXPECT_LT(mean(treble.errors), most_error) << name;
    EXPECT_LT(extent(treble.levels), 0.3) << name;
    EXPECT_GT(db(gains.heard({0, 0, 1}).power), -4) << name;
    EXPECT_NEAR(gains.heard(Vector3::toward(70)).energy.y,
                -gains.heard(Vector3::toward(-70)).energy.y, 1e-5);
    EXPECT_LT(Figures({{}, channels_of_order(order), Layout::named(name), kBass}).velocity_miss,
              0.005)
        << name;
  }
}

TEST(Speakers, ADomePlacesHeightAndKeepsWhatIsBelowAudible) {
  const DecoderGains gains({}, 16, Layout::named("7.1.4"), kTreble);
  EXPECT_LT(mean(Figures(gains, 30).errors), 8);
  EXPECT_NEAR(mean(Figures(gains, -60).levels), 0, 2);
}

TEST(Speakers, InPhaseHasNoLoudspeakerInAntiphase) {
  for (const char* name : {"5.1", "7.1.4"}) {
    const DecoderGains gains({.dual_band = false, .weighting = Weighting::kInPhase}, 16,
                             Layout::named(name), 1000, 8);
    for (const auto& [direction, weight] : sphere_quadrature(6)) {
      for (const Complex gain : gains.from(direction)) ASSERT_GT(gain.real(), -1e-6) << name;
    }
  }
}

TEST(Speakers, TheBandsJoinInPhase) {
  for (const double hertz : {200, 400, 800}) {
    const Localisation heard =
        DecoderGains({}, 4, Layout::named("5.1"), hertz).heard(Vector3::toward(50));
    EXPECT_LT(heard.phasiness.length(), 1e-4);
    EXPECT_NEAR(db(heard.power), 0, 1.5);
  }
}

TEST(Speakers, TheFrontalStageHasThePatentsGainsAndEvenPower) {
  // A front source plays as a centred one does on the 3x2 decoder at 35.26 degrees.
  const std::vector<Complex> front =
      DecoderGains({.dual_band = false}, 4, Layout::named("3.0"), 1000).from(Vector3::toward(0));
  EXPECT_LT(largest_difference(front, std::vector{0.4082, 0.4082, 0.8165}), 1e-3);
  for (const char* name : {"3.0", "4-front", "5-front"}) {
    for (const double hertz : {kBass, kTreble}) {
      const DecoderGains gains({}, 9, Layout::named(name), hertz);
      EXPECT_LT(extent(Figures(gains).levels), 0.01);
      EXPECT_GT(gains.heard(Vector3::toward(60)).energy.azimuth_degrees(), 15);
    }
  }
}

// Claim 31, on equation 23: M = W + X, and T = W - X.
TEST(Speakers, TheFrontalStageCanTurnDownItsThirdSignal) {
  for (const double third : {0.0, 0.5}) {
    const DecoderGains gains({.third_channel = third}, 4, Layout::named("5-front"), kBass);
    for (const double azimuth : {0, 90, 180}) {
      const double x = kRoot2 * std::cos(radians(azimuth));
      const double y = kRoot2 * std::sin(radians(azimuth));
      EXPECT_NEAR(gains.heard(Vector3::toward(azimuth)).power,
                  (square(1 + x) + 2 * square(y) + square(third * (1 - x))) / 6, 1e-3);
    }
  }
}

// US 5,671,287, equation 82.
TEST(Speakers, ThePanningLawHasThePatentsGains) {
  const S law{.weighting = Weighting::kPanningLaw};
  const DecoderGains three(law, 9, Layout::named("3.0"), 1000);
  const DecoderGains five(law, 4, Layout::named("5-front"), 1000);
  EXPECT_LT(largest_difference(three.from(Vector3::toward(0)), std::vector{0.3326, 0.3326, 0.8825}),
            2e-4);
  EXPECT_LT(
      largest_difference(three.from(Vector3::toward(72)), std::vector{0.9763, -0.0817, 0.1996}),
      2e-4);
  for (int azimuth = -72; azimuth <= 72; azimuth += 12)
    EXPECT_NEAR(db(five.heard(Vector3::toward(azimuth)).power), -0.11, 0.12) << azimuth;
  EXPECT_EQ(ambidecode_output(law, Layout::unpositioned(4)), Layout::named("3.0"));
  EXPECT_THROW(make_ambidecode(law, between("quad", "5.1")), DesignError);
}

// US 5,594,800, FIG. 34b.
TEST(Speakers, FirstOrderFillsAWideFrontalStage) {
  for (const std::size_t speakers : {7, 16}) {
    const DecoderGains gains({}, 4, placed_at(even_stage(speakers, 60)), kBass);
    EXPECT_LT(extent(Figures(gains).levels), 0.01);
    EXPECT_GT(gains.heard(Vector3::toward(0)).energy.length(), 0.9);
    for (const Complex gain : gains.from(Vector3::toward(0))) EXPECT_GT(std::abs(gain), 0.05);
  }
}

TEST(Speakers, StereoAndMonoLoseNoDirection) {
  for (const std::size_t channels : {4, 16}) {
    const DecoderGains stereo({}, channels, Layout::named("stereo"), 1000, 8);
    for (const auto& [direction, weight] : sphere_quadrature(4))
      EXPECT_NEAR(db(stereo.heard(direction).power), 0, 2.2);
    const std::vector<Complex> left = stereo.from(Vector3::toward(90));
    EXPECT_GT(db(std::norm(left[0] / left[1])), 18);
    EXPECT_NEAR(DecoderGains({}, channels, Layout::named("mono"), 1000, 8)
                    .heard(Vector3::toward(140))
                    .power,
                1, 1e-6);
  }
}

TEST(Speakers, NearFieldCompensationDividesByTheBesselPolynomial) {
  for (const double hertz : {30, 100}) {
    const Complex x = kSpeedOfSound / (Complex(0, 2 * kPi * hertz) * 2.0);
    const std::vector<Complex> bessel{1, 1.0 + x, 1.0 + 3.0 * x + 3.0 * x * x,
                                      1.0 + 6.0 * x + 15.0 * x * x + 15.0 * x * x * x};
    const DecoderGains near({}, 16, ring(8, 2), hertz, 8192);
    const DecoderGains far({}, 16, ring(8), hertz);
    for (int n = 0; n <= 3; ++n) {
      std::vector<double> one(16);
      one[acn(n, n)] = 1;
      EXPECT_LT(std::abs(near.of(one)[0] / far.of(one)[0] * bessel[n] - 1.0), 0.002) << n;
    }
  }
}

TEST(Speakers, AnyLayoutGetsABoundedAudibleDecode) {
  EXPECT_TRUE(rc::check([] {
    std::vector<Loudspeaker> speakers(static_cast<std::size_t>(any_in({2, 10})));
    const double width = any_of({0.0, 20.0, 180.0});
    const double height = any_of({0.0, 80.0});
    const double middle = any_in({-180, 180});
    const bool in_line = any_of({true, false, false});
    for (Loudspeaker& each : speakers) {
      const double azimuth = middle + (in_line ? any_of({0.0, 180.0}) : any_in({-width, width}));
      each = {Role::kNone, std::remainder(azimuth, 360), any_in({-height, height})};
    }
    const S settings{.weighting = any_of({Weighting::kMaxRe, Weighting::kMaxRe, Weighting::kInPhase,
                                          Weighting::kBasic})};
    const std::size_t channels = any_of({4, 9, 16});
    for (const double hertz : {kBass, kTreble}) {
      const DecoderGains gains(settings, channels, Layout::placed(speakers), hertz, 512);
      double overall = 0;
      for (const auto& [direction, weight] : sphere_quadrature(4)) {
        RC_ASSERT(db(gains.heard(direction).power) < 10);
        overall += weight * gains.heard(direction).power;
      }
      RC_ASSERT(std::abs(db(overall)) < 4);
    }
  }));
}

TEST(Speakers, ADesignIsShared) {
  const DecoderRequest request{Layout::named("5.1"), 2, 2};
  EXPECT_EQ(design_decoder(request), design_decoder(request));
}

}  // namespace
}  // namespace soundstage::test
