// The two methods without look-ahead.

#include <gtest/gtest.h>

#include "design/units.h"
#include "dsp/effects/upmix/upmixing.h"
#include "dsp/property.h"

namespace soundstage::test {
namespace {

constexpr UpmixSettings kSteered{.method = UpmixMethod::kSteered};
constexpr UpmixSettings kMatrix{.method = UpmixMethod::kMatrix};

TEST(Steered, SendsASingleSourceToItsOwnLoudspeaker) {
  const Wave source = pink_noise(1, kRate)[0];
  const std::vector<std::pair<double, std::vector<std::size_t>>> table{
      {0, {kL}},    {20, {kL, kC}},    {45, {kC}},  {90, {kR}},
      {-30, {kLs}}, {-45, {kLs, kRs}}, {-60, {kRs}}};
  for (const auto& [angle, channels] : table) {
    EXPECT_LT(leak_db(settled(upmix(pan(source, angle), kSteered)), channels), -50) << angle;
  }
}

TEST(Steered, KeepsThePowerOfEverySampleWhateverItSteersTo) {
  EXPECT_TRUE(rc::check([] {
    UpmixSettings settings = kSteered;
    settings.center = any_in(UpmixSettings::kCenter);
    const Audio in = pan(voice(8000, any_seed()), any_in({-90, 90})) +
                     any_in({0, 2}) * noise(2, 8000, any_seed());
    const Audio out = render(make_upmix, settings, in, between("stereo", "3.0", any_rate()));
    // After the first milliseconds, in which the axis swings fastest.
    for (std::size_t first = 3000; first < 8000; first += 50) {
      if (energy(slice(in, first, 50)) == 0) continue;
      RC_ASSERT(std::abs(gain_db(slice(out, first, 50), slice(in, first, 50))) < 0.05);
    }
  }));
}

TEST(Steered, GivesAmbienceToDecorrelatedSurrounds) {
  const Audio in = pink_noise(2, 2 * kTwoSeconds);
  const Audio out = upmix(in, kSteered);
  EXPECT_NEAR(gain_db(out, in), 0, 0.1);
  EXPECT_NEAR(share_db(settled(out), {kLs, kRs}), db(0.6), 0.5);
  EXPECT_LT(mean(band_coherence(out[kLs], out[kRs])), 0.5);
}

TEST(Steered, MusicDoesNotPumpUnderSpeech) {
  const Audio music = 0.4 * noise(2, 3 * kTwoSeconds);
  const Audio heard = upmix_beside(music, pan(voice(3 * kTwoSeconds), 45), kSteered);
  const Audio later = slice(heard, kTwoSeconds, 2 * kTwoSeconds);
  EXPECT_LT(extent(levels_db(later, kRate / 10)), 1);
  EXPECT_LT(extent(levels_db(pick(later, {kLs, kRs}), kRate / 10)), 3);
}

TEST(Steered, DialogueLiftsOnlyACentredSource) {
  UpmixSettings settings = kSteered;
  settings.dialogue_db = 6;
  for (const auto& [angle, lift] : {std::pair{45, 6}, {0, 0}}) {
    const Audio in = pan(noise(1, kRate)[0], angle);
    EXPECT_NEAR(gain_db(settled(upmix(in, settings)), settled(in)), lift, 0.05);
  }
}

TEST(MatrixUpmix, TurnsFromTheBassAngleThroughTheMiddleToTheTreble) {
  UpmixSettings settings = kMatrix;
  settings.bass_angle_degrees = 80;
  settings.bass_crossover_hertz = 100;
  const Audio out = upmix(pan(impulse(kRate), 45), settings, "3.0");
  for (const auto& [hertz, angle] :
       {std::pair{10.0, 80.0}, {100, (80 + 35.26) / 2}, {800, 36.3}, {5000, 45}, {22000, 54.74}}) {
    EXPECT_NEAR(degrees(std::acos(std::abs(response_at(out[kC], hertz)))), angle, 0.5) << hertz;
  }
}

TEST(MatrixUpmix, HasFlatPowerAndNoPhasinessAtAnySettings) {
  EXPECT_TRUE(rc::check([] {
    UpmixSettings settings = kMatrix;
    settings.angle_degrees = any_in({15, 75});
    settings.treble_angle_degrees = any_in({15, 75});
    settings.bass_angle_degrees = any_in({0, 90});
    settings.bass_crossover_hertz = any_in({100, 400});
    const Format format = between("stereo", any_of({"3.0", "4-front", "5-front"}), any_rate());
    const Audio out =
        render(make_upmix, settings, pan(impulse(format.rate / 16), any_in({0, 45})), format);
    for (const double hertz : log_spaced(30, 0.45 * format.rate, 12)) {
      const std::vector<Complex> gains = response_at(out, hertz, format.rate);
      double power = 0;
      for (const Complex gain : gains) {
        power += std::norm(gain);
        RC_ASSERT(std::abs((gain * std::conj(gains[0])).imag()) < 1e-3);
      }
      RC_ASSERT(std::abs(db(power)) < 0.1);
    }
  }));
}

TEST(MatrixUpmix, SendsTheDelayedDifferenceSignalBehind) {
  const Audio side = pan(impulse(kRate), -45);
  const Audio out = upmix(side, kMatrix);
  EXPECT_NEAR(gain_db(out, side), 0, 0.01);
  EXPECT_NEAR(share_db(out, {kLs, kRs}), db(0.3), 0.01);
  EXPECT_EQ(energy(slice(pick(out, {kLs, kRs}), 0, kRate / 100)), 0);
  EXPECT_LT(share_db(upmix(pan(impulse(kRate), 45), kMatrix), {kLs, kRs}), -120);
}

TEST(MatrixUpmix, WidensADiscreteFrontStageByThePatentsMatrix) {
  const Wave left = impulse(10);
  const Audio out = render(make_upmix, kMatrix, spread(left, {1, 0, 0}), between("3.0", "4-front"));
  const std::array published{0.9303, 0.0527, 0.3314, -0.1479};
  for (std::size_t c = 0; c < published.size(); ++c) EXPECT_NEAR(out[c][0], published[c], 3e-4);
}

TEST(Broadband, HasNoLatencyAndPassesStereoToStereo) {
  const Audio in = pink_noise(2, kRate) + pan(voice(kRate), 30);
  for (const UpmixSettings& settings : {kSteered, kMatrix}) {
    EXPECT_EQ(make_upmix(settings, between("stereo", "5.1"))->latency(), 0U);
    EXPECT_LT(error_db(upmix(in, settings, "stereo"), in), -130);
  }
}

}  // namespace
}  // namespace soundstage::test
