// Phase correction, after the network and inside it.

#include <gmock/gmock.h>

#include "dsp/effects/pseudostereo/spreading.h"

namespace soundstage::test::spreading {
namespace {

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

}  // namespace
}  // namespace soundstage::test::spreading
