// Several centres, and the width of the matrix method's bass.

#include <gmock/gmock.h>

#include "design/routing.h"
#include "design/units.h"
#include "dsp/effects/upmix/upmixing.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = UpmixSettings;

class Centres : public testing::TestWithParam<UpmixMethod> {
 protected:
  S all() const { return {.method = GetParam(), .centers = Centers::kAll}; }
};

TEST_P(Centres, GiveEachLoudspeakerTheProjectionOfTheMultipliedAngle) {
  for (const Layout& row : {Layout::named("4-front"), Layout::named("5-front"),
                            Layout::from_positions("-60 -40 -20 0 20 40 60 110 -110")}) {
    const std::vector<std::size_t> fronts = main_fronts(row);
    for (const double angle : {0.0, 10.0, 22.5, 45.0, 60.0, 90.0}) {
      const Audio in = pan(pink_noise(1, kRate)[0], angle);
      const Audio out =
          settled(render(make_upmix, all(), in, {kRate, Layout::named("stereo"), row}));
      for (std::size_t i = 0; i < fronts.size(); ++i) {
        const double off =
            static_cast<double>(fronts.size() - 1) * angle - 90 * static_cast<double>(i);
        EXPECT_NEAR(std::sqrt(energy(out[fronts[i]]) / energy(settled(in))),
                    std::abs(off) < 90 ? std::cos(radians(off)) : 0, 0.02)
            << fronts.size() << " loudspeakers, " << i << " at " << angle;
      }
    }
  }
}

TEST_P(Centres, KeepThePowerOfAMixAtAnyCenter) {
  const Audio in = pan(voice(kTwoSeconds), 20) + pan(voice(kTwoSeconds, 2), 70) +
                   0.3 * pink_noise(2, kTwoSeconds);
  for (const double center : {0.5, 1.0}) {
    S settings = all();
    settings.center = center;
    EXPECT_NEAR(gain_db(settled(upmix(in, settings, "5-front")), settled(in)), 0, 0.3);
    const Audio mono = noise(1, 5000);
    EXPECT_NEAR(gain_db(upmix(mono, settings, "4-front"), mono), 0, 0.01);
  }
}

TEST_P(Centres, PutMonoInTheMiddleLoudspeaker) {
  EXPECT_LT(leak_db(upmix(noise(1, 5000), all(), "5-front"), {kC}), -80);
}

TEST_P(Centres, ChangeNothingOnThreeOrWithAPhantomCentre) {
  const Audio in = pan(voice(kRate / 2), 20) + 0.3 * noise(2, kRate / 2);
  EXPECT_TRUE(upmix(in, all()) == upmix(in, {.method = GetParam()}));
  S phantom = all();
  phantom.center = 0;
  EXPECT_LT(error_db(upmix(in, phantom, "5-front"),
                     upmix(in, {.method = GetParam(), .center = 0}, "5-front")),
            -120);
}

INSTANTIATE_TEST_SUITE_P(Upmix, Centres,
                         testing::Values(UpmixMethod::kSpectral, UpmixMethod::kSteered));

TEST(Upmix, SeveralCentresNeedSteering) {
  for (const S& settings : {S{.method = UpmixMethod::kMatrix, .centers = Centers::kAll},
                            S{.exact_downmix = true, .centers = Centers::kAll}}) {
    EXPECT_THAT(refusal([&] { make_upmix(settings, between("stereo", "5-front")); }),
                testing::HasSubstr("centers=all"));
  }
}

// US 5,594,800, claim 40.
TEST(Upmix, BassWidthMultipliesTheDifferenceBelowTheCrossoverAlone) {
  for (const char* output : {"stereo", "3.0", "5-front", "5.1"}) {
    for (const double bass_angle : {35.26, 90.0}) {
      const S plain{.method = UpmixMethod::kMatrix,
                    .bass_angle_degrees = bass_angle,
                    .bass_crossover_hertz = 600};
      S wide = plain;
      wide.bass_width = 1.4;
      const auto change_db = [&](double right, double hertz) {
        const auto power = [&](const S& settings) {
          double sum = 0;
          const Audio in = spread(impulse(kRate / 2), {1, right});
          for (const Complex gain : response_at(upmix(in, settings, output), hertz))
            sum += std::norm(gain);
          return sum;
        };
        return db(power(wide) / power(plain));
      };
      EXPECT_NEAR(change_db(-1, 40), db(square(1.4)), 0.05) << output;
      EXPECT_NEAR(change_db(-1, 600), db(square(1.2)), 0.05) << output;
      EXPECT_NEAR(change_db(-1, 8000), 0, 0.05) << output;
      EXPECT_NEAR(change_db(1, 40), 0, 0.001) << output;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
