// pseudostereo left to itself.

#include <gtest/gtest.h>
#include <soundstage/pseudostereo.h>

#include <algorithm>

#include "design/units.h"
#include "filters/filter_bank.h"
#include "space/localisation.h"
#include "support/measures.h"
#include "support/stereo_image.h"

namespace soundstage::test {
namespace {

class Detect : public testing::Test {
 protected:
  Audio play(const Audio& in) { return process(*effect, in, 2); }

  static double side_db(const Audio& audio) {
    return gain_db(Audio{audio[0]} - Audio{audio[1]}, Audio{audio[0]} + Audio{audio[1]});
  }

  std::unique_ptr<Pseudostereo> effect =
      make_pseudostereo({.detect = true}, between("stereo", "stereo"));
};

TEST_F(Detect, CentresAndSpreadsMonoOnEitherChannelOrBoth) {
  for (const double angle : {0, 41, 45, 90}) {
    effect->reset();
    play(pan(voice(2 * kRate), angle));
    EXPECT_EQ(effect->reading(), Programme::kMonoSpeech) << angle;
    const Audio in = pan(noise(1, kRate)[0], angle);
    const Audio out = play(in);
    EXPECT_NEAR(gain_db({out[0]}, {out[1]}), 0, 1.5) << angle;
    EXPECT_NEAR(gain_db(out, in), 0, 0.1) << angle;
    EXPECT_GT(side_db(out), -16) << angle;
  }
}

TEST_F(Detect, LeavesTrueStereoAndPannedSourcesUntouched) {
  const Audio centred = pan(pink_noise(1, 3 * kRate, 2)[0], 45);
  for (const Audio& in : {centred + 0.1 * pink_noise(2, 3 * kRate), pan(voice(3 * kRate), 20)}) {
    EXPECT_TRUE(play(in) == in);
    EXPECT_EQ(effect->reading(), Programme::kStereo);
  }
}

TEST_F(Detect, SpreadsSpeechLessThanMusic) {
  const double speech = side_db(slice(play(pan(voice(8 * kRate), 45)), 4 * kRate, 4 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
  const double music =
      side_db(slice(play(pan(pink_noise(1, 10 * kRate)[0], 45)), 8 * kRate, 2 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoMusic);
  EXPECT_GT(music, speech + 4);
}

TEST_F(Detect, HoldsThroughHissAndReturnsToStereoQuickly) {
  play(pan(voice(3 * kRate), 45));
  play(0.01 * noise(2, 20 * kRate));
  EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
  play(noise(2, kRate / 4));
  EXPECT_EQ(effect->reading(), Programme::kStereo);
}

TEST_F(Detect, ChangesWithoutAClick) {
  const Audio out = play(pan(tone(220.3, 4 * kRate), 0));
  EXPECT_NE(effect->reading(), Programme::kStereo);
  EXPECT_LT(splatter_db(out), -80);
}

TEST_F(Detect, GivesTrueStereoItsOwnSpread) {
  effect->update({.detect = true, .stereo_spread_degrees = 10});
  effect->reset();
  const Audio out = play(pan(noise(1, kRate)[0], 20));
  EXPECT_LT(sdr_db(out[0], out[1]), 15);
  EXPECT_GT(gain_db({out[0]}, {out[1]}), 6);
}

/// Noise between 400 Hz and 3 kHz, where the sensing listens.
Audio middle_noise(std::size_t channels, std::size_t frames, unsigned seed) {
  Audio audio = noise(channels, frames, seed);
  const Section lowpass = Section::lowpass(Section::warp(3000, kRate), Section::kButterworth);
  const Section highpass = Section::highpass(Section::warp(400, kRate), Section::kButterworth);
  for (Wave& wave : audio) {
    FilterBank filters(1, 3);
    filters.set(0, {lowpass, lowpass, highpass});
    float* const samples = wave.data();
    filters.process({&samples, 1, frames}, {&samples, 1, frames});
  }
  return audio;
}

TEST_F(Detect, TradesWidthForSpreadAsEquations64And65Say) {
  struct Row {
    double eigenvalue_ratio;
    double w;
    double g;
  };
  for (const auto& [ratio, w, g] : {Row{0.007, 0, 0.414}, {0.0316, 0.414, 0.199}, {0.13, 1, 0}}) {
    const double minor = std::sqrt(ratio);
    // The reading is taken from two effects that hear the same, but for a faint click.
    const auto answer = [&](const Audio& click) {
      effect->update({.spread_degrees = 45, .detect = true});
      effect->reset();
      play(pan(middle_noise(1, 8 * kRate, 1)[0], 45));
      const Audio parts = middle_noise(2, 5 * kRate / 2, 2);
      const Audio mix = pan(parts[0], 45) + minor * pan(parts[1], -45);
      play(slice(mix, 0, 9 * kRate / 4));
      return play(slice(mix, 9 * kRate / 4, kRate / 4) + click);
    };
    const Audio plain = answer(silent(2, kRate / 4));
    const Audio centred = answer(pan(impulse(kRate / 4, 0, 1e-3F), 45)) - plain;
    const Audio opposed = answer(pan(impulse(kRate / 4, 0, 1e-3F), -45)) - plain;
    const double width = std::sqrt(energy(opposed) / energy(centred));
    double swing = 0;
    for (const double hertz : log_spaced(500, 3000, 200)) {
      const std::vector<Complex> gains = response_at(centred, hertz);
      swing = std::max(swing, std::atan(stereo_image(gains[0], gains[1]).position));
    }
    EXPECT_NEAR(width, w, 0.06) << ratio;
    EXPECT_NEAR(std::tan(swing / 2), g, 0.03) << ratio;
    EXPECT_NEAR(degrees(std::atan(width) + swing), 45, 1) << ratio;
  }
}

TEST_F(Detect, LosesNothingThatFollowsMono) {
  for (const double first : {0, 45}) {
    for (const double angle : {90, -45, -70}) {
      for (const double level : {1.0, 0.018}) {
        effect->reset();
        play(join(pan(voice(3 * kRate), first), silent(2, kRate / 4)));
        const Audio in = level * pan(pink_noise(1, 3 * kRate)[0], angle);
        const std::vector<double> before = levels_db(in, kRate / 10);
        const std::vector<double> after = levels_db(play(in), kRate / 10);
        for (std::size_t i = 0; i < before.size(); ++i)
          ASSERT_GT(after[i], before[i] - 4.5) << first << " " << angle << " " << level << " " << i;
      }
    }
  }
}

TEST_F(Detect, SpreadsMonoAsArchivesHoldIt) {
  const Wave wave = voice(5 * kRate);
  const auto late = [&](std::size_t frames) {
    return slice(join(silent(1, frames), {wave}), 0, wave.size())[0];
  };
  const auto ending = [&](const Audio& in) {
    effect->reset();
    return slice(play(in), 3 * kRate, 2 * kRate);
  };
  const Audio clean = ending({wave, wave});
  for (const Audio& in : {Audio{wave, late(1)}, Audio{late(30), wave}, spread(wave, {1.2, 0.75}),
                          Audio{wave, wave} + 0.03 * noise(2, wave.size())}) {
    const Audio out = ending(in);
    EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
    EXPECT_NEAR(side_db(out), side_db(clean), 0.5);
    EXPECT_NEAR(gain_db(out, clean), 0, 0.2);
  }
}

TEST_F(Detect, TakesNoRestOrDiminuendoForSpeech) {
  // Phrases of 1.5 s, each of which dies away in a hall for half a second.
  Audio music = pink_noise(1, 20 * kRate);
  for (std::size_t i = 0; i < length(music); ++i) {
    const double resting = std::max(0.0, std::fmod(static_cast<double>(i) / kRate, 2) - 1.5);
    music[0][i] *= static_cast<float>(amplitude_from_db(-50 * resting));
  }
  const Audio in = pan(music[0], 45);
  play(slice(in, 0, 6 * kRate));
  for (std::size_t first = 6 * kRate; first < length(in); first += kRate / 10) {
    play(slice(in, first, kRate / 10));
    ASSERT_EQ(effect->reading(), Programme::kMonoMusic) << first;
  }
  play(pan(voice(3 * kRate), 45));
  EXPECT_EQ(effect->reading(), Programme::kMonoSpeech);
}

TEST_F(Detect, LeavesAShortSoloInStereoMusicAlone) {
  const Audio in = join(pink_noise(2, 5 * kRate), pan(pink_noise(1, 3 * kRate, 2)[0], 45));
  EXPECT_TRUE(play(in) == in);
}

}  // namespace
}  // namespace soundstage::test
