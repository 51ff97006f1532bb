#include "filters/first_order.h"

#include <gtest/gtest.h>

#include "core/units.h"
#include "filters/one_pole.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

Wave filtered(FirstOrderAllpass allpass, Wave wave, std::size_t block) {
  for (std::size_t at = 0; at < wave.size(); at += block) {
    allpass.process(&wave[at], &wave[at], std::min(block, wave.size() - at));
  }
  return wave;
}

TEST(FirstOrderAllpass, IsFlatAndTurnsFromMinusOneToPlusOneAboutItsCorner) {
  for (const auto& [corner, rate] : {std::pair{5000, 48000}, {5000, 16000}, {40, kMaxRate}}) {
    const Wave response = filtered({1.0 * corner, rate}, impulse(rate / 4), 512);
    EXPECT_LT(std::abs(response_at(response, 0, rate) + 1.0), 1e-5);
    EXPECT_LT(std::abs(response_at(response, corner, rate) - Complex(0, 1)), 1e-5);
    EXPECT_LT(std::abs(response_at(response, rate / 2.0, rate) - 1.0), 1e-5);
    for (const double hertz : log_spaced(20, rate / 2.0, 10)) {
      EXPECT_NEAR(std::abs(response_at(response, hertz, rate)), 1, 1e-5);
    }
  }
}

TEST(OnePoleLowpass, HasTheResponseOfTheBilinearTransform) {
  for (const int rate : {kMinRate, kRate, kMaxRate}) {
    OnePoleLowpass lowpass(700, rate);
    Wave response = impulse(4100);
    for (std::size_t at = 0; at < response.size(); at += 41)
      std::copy_n(lowpass.process(&response[at], 41), 41, &response[at]);
    for (const double hertz : log_spaced(20, 0.45 * rate, 10)) {
      const Complex s(0, std::tan(kPi * hertz / rate) / std::tan(kPi * 700 / rate));
      EXPECT_LT(std::abs(response_at(response, hertz, rate) - 1.0 / (1.0 + s)), 1e-5);
    }
  }
}

TEST(FirstOrderAllpass, ACornerPastHalfTheRateLeavesTheBandInverted) {
  const Wave response = filtered({5000, kMinRate}, impulse(2000), 512);
  EXPECT_NEAR(energy(response), 1, 1e-5);
  EXPECT_LT(response_at(response, 3000, kMinRate).real(), -0.98);
}

TEST(FirstOrderAllpass, OutputDoesNotDependOnBlockSizes) {
  const Wave in = noise(1, 3000)[0];
  EXPECT_EQ(filtered({200, kRate}, in, 7), filtered({200, kRate}, in, 3000));
}

}  // namespace
}  // namespace soundstage::test
