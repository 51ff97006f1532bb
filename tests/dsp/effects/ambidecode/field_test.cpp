// Harmonics, conventions, rotation and dominance.

#include <gmock/gmock.h>

#include "dsp/property.h"
#include "support/decoding.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;
using testing::HasSubstr;

DecoderGains converted(S settings, std::size_t inputs, std::size_t outputs,
                       FieldOutput output = FieldOutput::kAmbix) {
  settings.output = output;
  return {settings, inputs, Layout::unpositioned(outputs), 1000, 8};
}

TEST(Harmonics, MatchTheirClosedFormsAndAreOrthogonal) {
  const Vector3 u = Vector3::toward(50, 20);
  const std::vector<double> gains = harmonics(3, u);
  EXPECT_NEAR(gains[1], u.y, 1e-12);
  EXPECT_NEAR(gains[4], std::sqrt(3) * u.x * u.y, 1e-12);
  EXPECT_NEAR(gains[6], (3 * u.z * u.z - 1) / 2, 1e-12);
  EXPECT_NEAR(gains[13], std::sqrt(3.0 / 8) * u.x * (5 * u.z * u.z - 1), 1e-12);
  const Matrix gram = field_rotation(kMaxOrder, [](Vector3 v) { return v; });
  for (std::size_t i = 0; i < gram.values().size(); ++i)
    ASSERT_NEAR(gram.values()[i], i % 65 == 0 ? 1 : 0, 1e-12);
}

TEST(Conventions, FumaHasItsPublishedGainsAndOrder) {
  const double a = radians(50);
  const double e = radians(20);
  const double c = std::cos(e);
  const double s = std::sin(e);
  const std::vector<double> fuma{kRootHalf,
                                 std::cos(a) * c,
                                 std::sin(a) * c,
                                 s,
                                 1.5 * s * s - 0.5,
                                 std::cos(a) * 2 * s * c,
                                 std::sin(a) * 2 * s * c,
                                 std::cos(2 * a) * c * c,
                                 std::sin(2 * a) * c * c,
                                 s * (5 * s * s - 3) / 2,
                                 std::sqrt(135.0 / 256) * std::cos(a) * c * (5 * s * s - 1),
                                 std::sqrt(135.0 / 256) * std::sin(a) * c * (5 * s * s - 1),
                                 std::sqrt(27.0 / 4) * std::cos(2 * a) * s * c * c,
                                 std::sqrt(27.0 / 4) * std::sin(2 * a) * s * c * c,
                                 std::cos(3 * a) * c * c * c,
                                 std::sin(3 * a) * c * c * c};
  const Vector3 u = Vector3::toward(50, 20);
  EXPECT_LT(largest_difference(converted({}, 16, 16, FieldOutput::kFuma).from(u), fuma), 1e-6);
  EXPECT_LT(largest_difference(converted({.format = FieldInput::kFuma}, 16, 16).of(fuma),
                               harmonics(3, u)),
            1e-6);
  const std::vector mixed{fuma[0], fuma[1], fuma[2], fuma[3], fuma[7], fuma[8], fuma[14], fuma[15]};
  EXPECT_LT(largest_difference(converted({}, 16, 8, FieldOutput::kFuma).from(u), mixed), 1e-6);
}

TEST(Conventions, N3dIsScaledByOrder) {
  std::vector<double> n3d = harmonics(7, Vector3::toward(-100, 35));
  for (std::size_t c = 0; c < n3d.size(); ++c) n3d[c] *= std::sqrt(2 * order_of_channel(c) + 1);
  EXPECT_LT(largest_difference(converted({.format = FieldInput::kN3d}, 64, 64).of(n3d),
                               harmonics(7, Vector3::toward(-100, 35))),
            1e-6);
}

/// Turns `a` toward `b`.
void turn(double& a, double& b, double angle_degrees) {
  const Complex turned = Complex(a, b) * std::polar(1.0, radians(angle_degrees));
  a = turned.real();
  b = turned.imag();
}

TEST(Rotation, MatchesASourceEncodedWhereItEndsAtEveryOrder) {
  EXPECT_TRUE(rc::check([] {
    const S settings{.yaw_degrees = any_in({-180, 180}),
                     .pitch_degrees = any_in({-180, 180}),
                     .roll_degrees = any_in({-180, 180})};
    const int order = any_of({1, 2, 3, 4, 5, 6, 7});
    const Vector3 start = Vector3::toward(any_in({-180, 180}), any_in({-90, 90}));
    Vector3 end = start;
    turn(end.x, end.y, settings.yaw_degrees);
    turn(end.x, end.z, settings.pitch_degrees);
    turn(end.y, end.z, settings.roll_degrees);
    const std::size_t channels = channels_of_order(order);
    RC_ASSERT(largest_difference(converted(settings, channels, channels).from(start),
                                 harmonics(order, end)) < 1e-5);
  }));
}

TEST(Rotation, FollowsAHeadTrackerSmoothlyThroughTheBack) {
  S settings{.output = FieldOutput::kAmbix, .yaw_degrees = 90};
  const auto effect =
      make_ambidecode(settings, {kRate, Layout::unpositioned(16), Layout::unpositioned(16)});
  const Audio in = spread(tone(200, kRate), harmonics(3, Vector3::toward(0)));
  Audio out;
  for (std::size_t first = 0; first < kRate; first += kRate / 100) {
    settings.yaw_degrees = std::remainder(settings.yaw_degrees + 1.5, 360);
    effect->update(settings);
    out = join(out, process(*effect, slice(in, first, kRate / 100), 16));
  }
  EXPECT_LT(splatter_db(out), -80);
  EXPECT_LT(extent(levels_db(out, kRate / 100)), 0.01);
}

TEST(Dominance, RaisesTheFrontAndLowersTheRearAtEveryOrder) {
  for (const std::size_t channels : {4, 16, 64}) {
    const DecoderGains gains = converted({.dominance_db = 6}, channels, channels);
    EXPECT_NEAR(db(std::norm(gains.from(Vector3::toward(0))[0])), 6, 0.001);
    EXPECT_NEAR(db(std::norm(gains.from(Vector3::toward(180))[0])), -6, 0.001);
    const std::vector<Complex> side = gains.from(Vector3::toward(90));
    EXPECT_NEAR(std::norm(side[1]) + std::norm(side[3]), std::norm(side[0]),
                1e-4);  // still a plane wave
  }
}

TEST(HeadLocked, DoesNotTurnWithTheScene) {
  const std::vector<double> left{0, 0, 0, 0, 1, 0};
  const S turned{.yaw_degrees = 120};
  EXPECT_LT(largest_difference(DecoderGains(turned, 6, Layout::named("5.1"), 1000).of(left),
                               std::vector{1., 0., 0., 0., 0., 0.}),
            1e-6);
  EXPECT_LT(largest_difference(converted(turned, 6, 6).of(left), left), 1e-6);
  EXPECT_LT(largest_difference(converted(turned, 6, 4).of(left), harmonics(1, Vector3::toward(90))),
            1e-6);
}

TEST(Ambidecode, PassesWhatIsNoSoundFieldAndRefusesWhatDoesNotFit) {
  const Audio surround = noise(6, 1000);
  EXPECT_TRUE(render(make_ambidecode, S{}, surround, between("5.1", "5.1")) == surround);
  EXPECT_THAT(
      refusal([] { make_ambidecode({.format = FieldInput::kAmbix}, between("5.0", "stereo")); }),
      HasSubstr("not 5"));
  EXPECT_THAT(refusal([] { converted({.format = FieldInput::kFuma}, 10, 4); }),
              HasSubstr("not 10"));
  EXPECT_THAT(refusal([] { converted({}, 4, 5, FieldOutput::kSpeakers); }), HasSubstr("positions"));
}

}  // namespace
}  // namespace soundstage::test
