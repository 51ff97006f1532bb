#include <gtest/gtest.h>
#include <soundstage/stereoenhance.h>

#include "dsp/property.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using S = StereoEnhanceSettings;
constexpr std::size_t kLength = 3 * kRate;
constexpr std::array kMethods{EnhanceMethod::kAdaptive, EnhanceMethod::kLattice,
                              EnhanceMethod::kShuffle};

Audio later(const Audio& audio) {
  return slice(audio, length(audio) / 2, length(audio) / 2);
}

/// The second half of the output.
Audio enhance(const S& settings, const Audio& in) {
  return later(render(make_stereoenhance, settings, in,
                      between(in.size() == 1 ? "mono" : "stereo", "stereo")));
}

Audio sum_of(const Audio& pair) {
  return Audio{pair[0]} + Audio{pair[1]};
}
Audio difference_of(const Audio& pair) {
  return Audio{pair[0]} - Audio{pair[1]};
}
double width_db(const Audio& pair) {
  return gain_db(difference_of(pair), sum_of(pair));
}
Audio narrow() {
  return pan(pink_noise(1, kLength, 2)[0], 45) + 0.2 * pink_noise(2, kLength);
}

TEST(StereoEnhance, WidensNarrowProgrammeAtTheSameLoudnessAndTone) {
  const Audio in = later(narrow());
  for (const EnhanceMethod method : kMethods) {
    double width = width_db(in);
    for (const double amount : {0.3, 1.0}) {
      const Audio out = enhance({.method = method, .amount = amount}, narrow());
      EXPECT_GT(width_db(out), width + 2);
      width = width_db(out);
      EXPECT_LT(width, 0);
      EXPECT_NEAR(gain_db(out, in), 0, 0.1);
      EXPECT_LT(extent(band_gains_db(out, in)), 2.5);
    }
  }
}

/// Like a finished record: fairly wide already, with most of its power in the bass.
Audio record() {
  return pan(pink_noise(1, kLength, 2)[0], 45) + 0.55 * pink_noise(2, kLength) +
         2 * pan(tone(82, kLength), 20) + pan(voice(kLength), 38);
}

TEST(StereoEnhance, EveryStepOfAmountWidensARecordAndKeepsItsMonoSum) {
  const Audio in = record();
  for (const EnhanceMethod method : kMethods) {
    double width = width_db(later(in));
    for (const double amount : {0.25, 0.5, 0.75, 1.0}) {
      const Audio out = enhance({.method = method, .amount = amount}, in);
      EXPECT_GT(width_db(out), width + 0.05) << amount;
      width = width_db(out);
      EXPECT_GT(gain_db(sum_of(out), sum_of(later(in))), -2);
    }
  }
}

TEST(StereoEnhance, NarrowsNoBand) {
  const auto widths_db = [](const Audio& pair) {
    return band_gains_db(difference_of(pair), sum_of(pair), 40);
  };
  for (const Audio& in : {narrow(), record()}) {
    const std::vector<double> before = widths_db(later(in));
    for (const S& settings : {S{}, S{.amount = 1}, S{.amount = 1, .mono_bass_hertz = 500},
                              S{.method = EnhanceMethod::kShuffle, .mono_bass_hertz = 40},
                              S{.match = false}, S{.match = false, .mono_bass_hertz = 300}}) {
      const std::vector<double> after = widths_db(enhance(settings, in));
      for (std::size_t band = 0; band < before.size(); ++band)
        EXPECT_GT(after[band], before[band] - 0.3) << band << " " << settings.mono_bass_hertz;
    }
  }
}

TEST(StereoEnhance, MatchedWidensByThePatentsRatioWhileThatIsWithinTheLimit) {
  // FIG. 5 at PFACTOR 4 and LRF 1, with the equalisers' responses at 1 kHz.
  const Complex lowpass = 1.0 / Complex(1, 1);
  const Complex bandpass = Complex(0, 5.8) / Complex(5.2 * 11 - 1, 5.8);
  const Complex own = 5.4 * (1.1 + 0.9 * lowpass + 1.3 * bandpass);
  const Complex cross = 3.6 * (1.0 + lowpass + 1.5 * bandpass);
  const Audio in = pan(tone(1000, kLength), 44.5);
  const Audio out =
      enhance({.method = EnhanceMethod::kLattice, .amount = 1, .mono = MonoMode::kOff}, in);
  // Eight overlapping bands stand in for the equalisers.
  EXPECT_NEAR(width_db(out) - width_db(in), db(std::norm((own + cross) / (own - cross))), 1.5);
}

TEST(StereoEnhance, LeavesWhatIsAlreadyWide) {
  for (const Audio& in :
       {pink_noise(2, kLength), pan(voice(kLength), 0), pan(voice(kLength), -45)}) {
    EXPECT_LT(error_db(enhance({.amount = 1}, in), later(in)), -30);
  }
}

TEST(StereoEnhance, GivesWayToAQuietWideSoundWithinATenthOfASecond) {
  const Audio wide = 0.3 * noise(2, kRate / 2);
  const Audio in = join(pan(noise(1, kRate, 2)[0], 45) + 0.15 * noise(2, kRate), wide);
  const Audio out = render(make_stereoenhance, S{.amount = 1}, in, between("stereo", "stereo"));
  const Audio soon = slice(out, kRate + kRate / 10, kRate / 10);
  EXPECT_LT(width_db(soon), 0.5);
  EXPECT_NEAR(gain_db(soon, slice(wide, kRate / 10, kRate / 10)), 0, 1);
}

TEST(StereoEnhance, AnAmountOfZeroChangesNothing) {
  for (const bool match : {true, false}) {
    for (const Audio& in : {narrow(), pan(voice(kLength), 45)}) {
      EXPECT_TRUE(enhance({.amount = 0, .match = match}, in) == later(in));
    }
  }
}

TEST(StereoEnhance, MonoIsWidenedAndKeepsItsSumAndItsBassAtEveryAmount) {
  const Wave wave = pink_noise(1, kLength)[0];
  const Audio centred = later(pan(wave, 45));
  for (const Audio& in : {Audio{wave}, pan(wave, 45)}) {
    for (const double amount : {0.25, 0.5, 1.0}) {
      const Audio out = enhance({.amount = amount}, in);
      EXPECT_GT(width_db(out), -13);
      EXPECT_GT(gain_db(sum_of(out), sum_of(centred)), -3);
      EXPECT_LT(extent(band_gains_db(sum_of(out), sum_of(centred))), 3);
      EXPECT_LT(band_gains_db(difference_of(out), sum_of(out), 50)[0], -30);
    }
  }
  EXPECT_LT(width_db(enhance({.mono = MonoMode::kOff}, {wave})), -100);
}

TEST(StereoEnhance, DoesNotWidenBelowMonoBass) {
  const Audio in = pan(tone(50, kLength), 35);
  EXPECT_NEAR(width_db(enhance({.amount = 1, .mono_bass_hertz = 200}, in)), width_db(in), 1);
}

TEST(StereoEnhance, UnmatchedHasThePatentsGains) {
  const S raw{.method = EnhanceMethod::kLattice,
              .amount = 1,
              .match = false,
              .mono = MonoMode::kOff,
              .mono_bass_hertz = 0};
  const Audio in = pan(tone(50, kLength), 45) + 0.01 * pan(tone(50, kLength), -45);
  const Audio out = enhance(raw, in);
  EXPECT_NEAR(gain_db(sum_of(out), sum_of(later(in))), 7.3, 0.1);
  EXPECT_NEAR(gain_db(difference_of(out), difference_of(later(in))), 21.3, 0.1);
}

TEST(StereoEnhance, ReadsTheSimilarityOfItsInput) {
  for (const auto& [in, similarity] :
       {std::pair{pan(voice(kRate), 45), 1.0},
        {noise(2, kRate), 0.0},
        {noise(2, kRate) + spread(noise(1, kRate, 2)[0], {1, 1}), 0.5}}) {
    const auto effect = make_stereoenhance({}, between("stereo", "stereo"));
    process(*effect, in, 2);
    EXPECT_NEAR(effect->reading(), similarity, 0.03);
  }
}

TEST(StereoEnhance, FeedbackStaysBoundedForAnySettingsAndInput) {
  EXPECT_TRUE(rc::check([] {
    const S settings{any_of({kMethods[0], kMethods[1], kMethods[2]}),
                     any_in(S::kAmount),
                     any_in(S::kDirect),
                     any_of({true, false}),
                     any_of({MonoMode::kAuto, MonoMode::kOn}),
                     any_in(S::kMonoBassHertz)};
    const int rate = any_of({8000, 48000, 192000});
    Audio in;
    for (int part = 0; part < 4; ++part) {
      const double level = any_of({0.0, 1e-6, 1.0, 30.0});
      in = join(in, level * pan(pink_noise(1, rate / 5, any_seed())[0],
                                any_of({45.0, 44.0, 0.0, -45.0})));
    }
    const Audio out = render(make_stereoenhance, settings, in, between("stereo", "stereo", rate));
    RC_ASSERT(peak(out) <= (settings.match ? 6 : 25) * peak(in));
  }));
}

}  // namespace
}  // namespace soundstage::test
