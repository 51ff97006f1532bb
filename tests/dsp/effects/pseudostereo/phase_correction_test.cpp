// Phase correction, of all the poles or of the upper ones.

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

TEST(Pseudostereo, APhaseCutoffLeavesJustThePolesBelowIt) {
  const Wave click = impulse(kLength, kLength / 4);
  const S settings{.spread_degrees = 0, .phase_correction = true, .phase_cutoff_hertz = 400};
  const Audio out = respond(settings, {click});
  for (const double hertz : log_spaced(20, 20000, 40)) {
    const Complex delay = std::polar(1.0, -2 * kPi * hertz / kRate);
    Complex left = kRootHalf * response_at(click, hertz);
    for (const double pole_hertz : {152, 152, 300, 300, 300, 300}) {
      const double h = std::tan(kPi / 4 - kPi * pole_hertz / kRate);
      left *= (delay - h) / (1.0 - h * delay);
    }
    EXPECT_LT(std::abs(response_at(out[0], hertz) - left), 0.002) << hertz;
  }
}

TEST(Pseudostereo, LowLatencySpreadsEveryFrequencyAsWithoutCorrection) {
  const Audio click{impulse(kLength, kLength / 4)};
  for (const double crossover : {100, 600}) {
    S settings{.spread_degrees = 45, .bass_spread = 0.8, .crossover_hertz = crossover};
    const Audio plain = respond(settings, click);
    settings.phase_correction = settings.low_latency = true;
    const Audio corrected = respond(settings, click);
    for (const double hertz : log_spaced(20, 20000, 100)) {
      for (const std::size_t c : {0, 1}) {
        EXPECT_NEAR(std::abs(response_at(corrected[c], hertz)),
                    std::abs(response_at(plain[c], hertz)), 0.004)
            << hertz;
      }
    }
  }
}

TEST(Pseudostereo, LowLatencyKeepsTheTrebleInTime) {
  for (const int rate : {44100, 96000}) {
    const Wave click = impulse(rate / 8, rate / 50);
    const Audio out =
        render(make_pseudostereo, kLowLatency, {click}, between("mono", "stereo", rate));
    const auto sum = [&](double hertz) {
      return response_at((pick(out, {0}) + pick(out, {1}))[0], hertz, rate) /
             response_at(click, hertz, rate);
    };
    double turn = 0;
    for (int hertz = 2000; hertz < 8000; hertz += 100)
      turn += std::arg(sum(hertz) / sum(hertz + 100));
    EXPECT_NEAR(turn / (2 * kPi * 6000), 0, 1e-4) << rate;
  }
}

TEST(Pseudostereo, LowLatencyIsFlatAndFreeOfPhasinessAtEveryRate) {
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
        EXPECT_NEAR(power_db(gains), 0, 0.1);
        EXPECT_NEAR(stereo_image(gains[0], gains[1]).phasiness, 0, 0.02);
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

}  // namespace
}  // namespace soundstage::test::spreading
