// upmix's subwoofer, and the bass of the matrix method.

#include <gtest/gtest.h>

#include "design/routing.h"
#include "design/units.h"
#include "dsp/effects/upmix/upmixing.h"
#include "dsp/tape.h"
#include "support/front_stages.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = kRate / 2;

Wave click() {
  return impulse(kFrames, kRate / 10, 0.1F);
}

/// What all loudspeakers add up to, with the LFE played 10 dB up.
Wave heard(const Audio& audio, const Layout& layout) {
  Audio sum = silent(1, length(audio));
  for (std::size_t c = 0; c < layout.size(); ++c) {
    sum = sum + amplitude_from_db(layout[c].is_lfe() ? 10 : 0) * Audio{audio[c]};
  }
  return sum[0];
}

double lowpass_gain(double hertz, double cutoff) {
  return 1 / (1 + std::pow(hertz / cutoff, 4));
}

TEST(Subwoofer, AddsUpInPhaseForEveryMethodAndLayout) {
  using enum UpmixMethod;
  for (const Format& format :
       {between("mono", "5.1"), between("stereo", "2.1"), between("stereo", "7.1.4"),
        between("5.1", "7.1"), between("5.1", "2.1")}) {
    std::vector<double> gains(format.input.size(), 0.6);
    gains[0] = 1;
    if (gains.size() > kLfe) gains[kLfe] = 0;
    const Audio in = spread(click(), gains);
    for (const UpmixMethod method : {kSpectral, kSteered, kMatrix}) {
      const auto play = [&](LfeMode lfe) {
        return heard(render(make_upmix, UpmixSettings{.method = method, .lfe = lfe}, in, format),
                     format.output);
      };
      const Wave off = play(LfeMode::kOff);
      const Wave moved = play(LfeMode::kRedirect);
      const Wave copied = play(LfeMode::kCopy);
      for (const double hertz : {30, 110, 170, 400}) {
        const double plain = std::abs(response_at(off, hertz));
        EXPECT_NEAR(std::abs(response_at(moved, hertz)) / plain, 1, 0.002) << hertz;
        EXPECT_NEAR(std::abs(response_at(copied, hertz)) / plain, 1 + lowpass_gain(hertz, 120),
                    0.002)
            << hertz;
      }
    }
  }
}

TEST(Subwoofer, TakesTheBassTenDecibelsDownAndInTime) {
  for (const UpmixMethod method :
       {UpmixMethod::kSpectral, UpmixMethod::kSteered, UpmixMethod::kMatrix}) {
    const auto play = [&](LfeMode lfe, double hertz) {
      return settled(upmix(pan(tone(hertz, kRate), 45), {.method = method, .lfe = lfe}));
    };
    const Audio bass{heard(play(LfeMode::kOff, 40), Layout::named("5.1"))};
    EXPECT_NEAR(gain_db({play(LfeMode::kRedirect, 40)[kLfe]}, bass), -10, 0.2);
    EXPECT_NEAR(gain_db({play(LfeMode::kCopy, 40)[kLfe]}, bass), -10, 0.2);
    EXPECT_LT(leak_db(play(LfeMode::kRedirect, 40), {kLfe}), -25);
    EXPECT_LT(share_db(play(LfeMode::kRedirect, 1000), {kLfe}), -70);
  }
  const Audio out = settled(upmix({tone(120, kRate)}, {.lfe = LfeMode::kRedirect}));
  EXPECT_LT(error_db(amplitude_from_db(10) * Audio{out[kLfe]}, {out[kC]}), -60);
}

TEST(Subwoofer, KeepsTheInputsLfeInPhaseWithTheRest) {
  for (const char* output : {"5.1", "2.1"}) {
    const Format format = between("5.1", output);
    const auto play = [&](const std::vector<double>& gains) {
      const UpmixSettings settings{.lfe = LfeMode::kRedirect};
      return Audio{
          heard(render(make_upmix, settings, spread(click(), gains), format), format.output)};
    };
    EXPECT_LT(error_db(play({0, 0, 0, amplitude_from_db(-10), 0, 0}), play({1, 0, 0, 0, 0, 0})),
              -80);
  }
}

TEST(Subwoofer, CopiesInPhaseWithoutTouchingAnExactDownmix) {
  const Audio in = pan(click(), 45);
  const Audio plain = upmix(in, {.exact_downmix = true});
  const Wave sum = heard(plain, Layout::named("5.1"));
  for (const double cutoff : {40, 120, 250}) {
    const Audio out =
        upmix(in, {.exact_downmix = true, .lfe = LfeMode::kCopy, .lfe_cutoff_hertz = cutoff});
    EXPECT_TRUE(pick(out, {kL, kR, kC, kLs, kRs}) == pick(plain, {kL, kR, kC, kLs, kRs}));
    for (const double hertz : log_spaced(20, 1000, 12)) {
      const Complex gain =
          amplitude_from_db(10) * response_at(out[kLfe], hertz) / response_at(sum, hertz);
      EXPECT_LT(std::abs(gain - lowpass_gain(hertz, cutoff)), 0.06) << cutoff << " " << hertz;
    }
  }
}

TEST(Subwoofer, GetsTheBassOfRepairedMono) {
  const Wave bass = tone(40, 3 * static_cast<std::size_t>(kRate));
  const Audio in = damaged((Audio{bass} + Audio{voice(bass.size())})[0], -1);
  const Audio out = upmix(in, {.lfe = LfeMode::kRedirect, .repair = true});
  const std::size_t from = bass.size() - kFrames;
  EXPECT_NEAR(gain_db(slice({out[kLfe]}, from, 12000), slice({bass}, from, 12000)), -7, 0.5);
}

TEST(BassAngle, SteersFourAndFiveFrontsAtConstantPower) {
  for (const char* name : {"4-front", "5-front"}) {
    const std::vector<std::size_t> fronts = channels_in(Layout::named(name), Zone::kFront);
    const auto play = [&](const Audio& in, double angle) {
      return upmix(in, {.method = UpmixMethod::kMatrix, .bass_angle_degrees = angle}, name);
    };
    const Wave bass = tone(25, kRate);
    for (const double position : {0, 45}) {
      EXPECT_LT(leak_db(settled(play(pan(bass, position), 90)), {fronts.front(), fronts.back()}),
                -28)
          << name;
    }
    EXPECT_LT(leak_db(settled(play(pan(bass, 45), 0)), {fronts[2], fronts[fronts.size() - 3]}), -28)
        << name;

    for (const double angle : {0, 20, 60, 90}) {
      const Audio out = play(pan(click(), 10), angle);
      for (const double hertz : log_spaced(30, 2000, 12)) {
        double power = 0;
        for (const Complex gain : response_at(out, hertz)) power += std::norm(gain);
        EXPECT_NEAR(db(power), -20, 0.1) << name << " " << angle << " " << hertz;
      }
    }
  }
}

// US 5,594,800: phi_42 near 0 and phi_D near 90 degrees give the bass to the inner pair of four.
TEST(BassAngle, GivesTheInnerOrTheOuterPairAllOfAnyStage) {
  for (const std::size_t speakers : {4, 6, 16}) {
    const Format format{kRate, Layout::named("stereo"), placed_at(even_stage(speakers, 50))};
    for (const auto& [angle, left] : {std::pair{0.0, speakers / 2 - 1}, {90, 0}}) {
      const UpmixSettings settings{.method = UpmixMethod::kMatrix, .bass_angle_degrees = angle};
      const Audio in = pan(tone(25, kRate), 0);
      const Audio out = settled(render(make_upmix, settings, in, format));
      EXPECT_LT(leak_db(out, {left}), -25) << speakers << " at " << angle;
      EXPECT_NEAR(gain_db(out, settled(in)), 0, 0.1);
    }
  }
}

TEST(BassAngle, SteersMonoAndFilmToo) {
  const auto play = [](const Audio& in, double angle) {
    const UpmixSettings settings{.method = UpmixMethod::kMatrix, .bass_angle_degrees = angle};
    return render(make_upmix, settings, in, between(in.size() == 1 ? "mono" : "5.1", "5.1"));
  };
  const Wave bass = tone(30, kRate);
  for (const Audio& in : {Audio{bass}, spread(bass, {0, 0, 1, 0, 0, 0})}) {
    const Audio outer = settled(play(in, 90));
    EXPECT_LT(leak_db(outer, {kL, kR}), -50);
    EXPECT_NEAR(gain_db({heard(outer, Layout::named("5.1"))}, settled(in)), 0, 0.1);
    EXPECT_NEAR(gain_db(settled(pick(play(in, 0), {kC})), settled(in)), 0, 0.1);
  }
  EXPECT_LT(leak_db(settled(play(spread(bass, {1, 0, 0, 0, 0, 0}), 0)), {kC}), -50);
  EXPECT_LT(leak_db(settled(play({tone(2000, kRate)}, 90)), {kC}), -50);
  const Audio film = noise(6, 3000);
  EXPECT_TRUE(play(film, UpmixSettings{}.bass_angle_degrees) == film);
}

TEST(Subwoofer, TwoShareWhatOneWouldPlay) {
  const Audio in = pan(tone(40, kRate), 45);
  const UpmixSettings settings{.lfe = LfeMode::kRedirect};
  const Audio one = upmix(in, settings, "9.1.6");
  const Audio two = upmix(in, settings, "22.2");
  EXPECT_EQ(two[3], two[9]);
  EXPECT_NEAR(gain_db(settled(pick(two, {3}) + pick(two, {9})), settled(pick(one, {3}))), 0, 0.1);
}

}  // namespace
}  // namespace soundstage::test
