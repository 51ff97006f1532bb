// upmix's settings and layouts.

#include <gmock/gmock.h>

#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/units.h"
#include "dsp/effects/upmix/upmixing.h"
#include "dsp/property.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

Audio scene() {
  return pink_noise(2, kTwoSeconds) + pan(pink_noise(1, kTwoSeconds, 2)[0], 45);
}

TEST(Upmix, KeepsPowerAndUsesEveryLoudspeakerOfEveryLayout) {
  const Audio in = scene();
  for (const NamedLayout& named : std::span(kNamedLayouts).subspan(1)) {
    const Audio out = upmix(in, {}, named.name);
    EXPECT_NEAR(gain_db(out, in), 0, 0.3) << named.name;
    const Layout layout = Layout::named(named.name);
    for (std::size_t c = 0; c < layout.size(); ++c) {
      if (layout[c].is_lfe()) {
        EXPECT_EQ(energy(out[c]), 0) << named.name;
      } else {
        EXPECT_GT(share_db(out, {c}), -22) << named.name << ", channel " << c;
      }
    }
    EXPECT_NEAR(gain_db(upmix({in[0]}, {}, named.name), {in[0]}), 0, 0.001) << named.name;
  }
}

TEST(Upmix, KeepsPowerAtAnySettings) {
  EXPECT_TRUE(rc::check([] {
    using S = UpmixSettings;
    const S settings{.center = any_in(S::kCenter),
                     .surround = any_in(S::kSurround),
                     .height = any_in(S::kHeight),
                     .surround_delay_ms = any_in(S::kSurroundDelayMs),
                     .window_ms = any_in(S::kWindowMs)};
    const Format format =
        between("stereo", any_of({"3.0", "quad", "5.1", "6.1", "7.1.4"}), any_rate());
    const Audio in =
        join(noise(2, 20000, any_seed()) + pan(noise(1, 20000, 1001)[0], any_in({-90, 90})),
             silent(2, format.rate / 8));
    RC_ASSERT(std::abs(gain_db(render(make_upmix, settings, in, format), in)) < 0.5);
  }));
}

TEST(Upmix, CenterSharesPowerBetweenTheRealAndThePhantomCentre) {
  const Wave talker = voice(kRate);
  for (const Audio& in : {pan(talker, 45), Audio{talker}}) {
    for (const double center : {0.0, 0.25, 0.7}) {
      const Audio out = upmix(in, {.center = center});
      EXPECT_NEAR(energy(out[kC]) / energy(in), center, 1e-3);
      EXPECT_NEAR(energy(out[kL]) / energy(in), (1 - center) / 2, 1e-3);
    }
  }
}

TEST(Upmix, DialogueLiftsTheCentreAloneOnAnyLayout) {
  const Wave talker = voice(kRate);
  for (const char* layout : {"stereo", "quad", "5.1"}) {
    for (const double lift : {-12.0, 6.0}) {
      const auto gain = [&](const Audio& in) {
        return gain_db(upmix(in, {.dialogue_db = lift}, layout), in);
      };
      EXPECT_NEAR(gain(pan(talker, 45)), lift, 0.01) << layout;
      EXPECT_NEAR(gain({talker}), lift, 0.01) << layout;
      EXPECT_NEAR(gain(pan(talker, 0)), 0, 0.01) << layout;
    }
  }
}

TEST(Upmix, PassesStereoToStereoBitForBit) {
  EXPECT_TRUE(upmix(scene(), {}, "stereo") == scene());
}

TEST(Upmix, SurroundAndHeightShareTheAmbience) {
  const Audio in = pink_noise(2, kTwoSeconds);
  const Audio out = upmix(in, {.surround = 0.4, .height = 0.1}, "5.1.2");
  EXPECT_NEAR(gain_db(pick(out, {kLs, kRs}), pick(out, {6, 7})), db(4), 0.3);
  EXPECT_EQ(energy(pick(upmix(in + pan(in[0], -45), {.surround = 0}), {kLs, kRs})), 0);
  EXPECT_EQ(energy(pick(upmix(in, {.height = 0}, "5.1.2"), {6, 7})), 0);
}

TEST(Upmix, SurroundDelayDelaysTheAmbience) {
  const Audio in = noise(2, kRate);
  const Audio early = pick(upmix(in, {.surround_delay_ms = 0}), {kLs, kRs});
  const Audio late = pick(upmix(in, {.surround_delay_ms = 25}), {kLs, kRs});
  EXPECT_LT(error_db(slice(late, 1200, 40000), slice(early, 0, 40000)), -100);
}

TEST(Upmix, WidthScalesTheDifference) {
  EXPECT_LT(leak_db(upmix(scene(), {.width = 0}), {kC}), -80);
  const Audio side = pan(voice(kRate), -45);
  EXPECT_NEAR(gain_db(upmix(side, {.width = 2}), side), db(4), 0.01);
}

TEST(Upmix, KeepsDiscreteChannelsBitForBitAtTheSameLatency) {
  const Audio in = noise(6, 5000);
  const UpmixSettings settings{.center = 0.5, .width = 2};
  for (const char* output : {"5.1", "5.1-side", "7.1.4"}) {
    const Audio out = render(make_upmix, settings, in, between("5.1", output));
    const std::size_t surround = out.size() == 6 ? 4 : 6;  // at the sides of 7.1.4
    EXPECT_TRUE(pick(out, {0, 1, 2, 3, surround, surround + 1}) == in) << output;
    EXPECT_EQ(energy(out), energy(in)) << output;
  }
  EXPECT_EQ(make_upmix({}, between("5.1", "5.1"))->latency(),
            make_upmix({}, between("stereo", "5.1"))->latency());
}

TEST(Upmix, ExactDownmixFoldsBackToTheInputOnEveryLayout) {
  const Audio stereo = slice(scene(), 0, 20000) + pan(voice(20000), -30);
  for (const UpmixMethod method : {UpmixMethod::kSpectral, UpmixMethod::kSteered}) {
    for (const NamedLayout& named : std::span(kNamedLayouts).subspan(1)) {
      const UpmixSettings settings{.method = method, .center = 0.8, .exact_downmix = true};
      FixedMix<UpmixSettings> fold(route(Layout::named(named.name), Layout::named("stereo")),
                                   kRate);
      EXPECT_LT(error_db(render(fold, upmix(stereo, settings, named.name), 2), stereo), -120)
          << named.name;
      EXPECT_LT(
          error_db(render(fold, upmix({stereo[0]}, settings, named.name), 2), pan(stereo[0], 45)),
          -120)
          << named.name;
    }
    EXPECT_LT(
        leak_db(settled(upmix(pan(voice(kRate), 45), {.method = method, .exact_downmix = true})),
                {kC}),
        -60);
  }
}

TEST(Upmix, RefusesWhatCannotWorkAndSaysWhy) {
  const auto why = [](const UpmixSettings& settings, const Format& format) {
    return refusal([&] { make_upmix(settings, format); });
  };
  EXPECT_EQ(why({.center = 1.5}, between("stereo", "5.1")),
            "center is 1.5, but must be from 0 to 1");
  const Format surround = between("stereo", "5.1");
  EXPECT_THAT(why({.method = UpmixMethod::kMatrix, .exact_downmix = true}, surround),
              HasSubstr("method=matrix"));
  EXPECT_THAT(why({.exact_downmix = true, .lfe = LfeMode::kRedirect}, surround),
              HasSubstr("lfe=copy"));
  EXPECT_THAT(why({.dialogue_db = 3, .exact_downmix = true}, surround), HasSubstr("dialogue=3"));
  EXPECT_THAT(why({.lfe = LfeMode::kCopy}, between("stereo", "5.0")), HasSubstr("5.0 has none"));
  EXPECT_THAT(why({}, between("stereo", "5.1", 7999)), HasSubstr("rate is 7999"));
  EXPECT_THAT(why({}, {kRate, Layout::named("stereo"), Layout::unpositioned(6)}),
              HasSubstr("6 unpositioned channels"));
  EXPECT_THAT(why({}, {kRate, Layout::named("stereo"), Layout::from_mask(0x208)}),
              HasSubstr("only LFE"));
}

}  // namespace
}  // namespace soundstage::test
