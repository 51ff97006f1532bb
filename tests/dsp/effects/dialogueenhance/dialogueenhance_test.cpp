// What holds for any model. tests/pipelines/dialogue_test.cpp tries the shipped one on real speech.

#include <gmock/gmock.h>
#include <soundstage/dialogueenhance.h>

#include "support/heap.h"
#include "support/loudness.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = DialogueEnhanceSettings;
using testing::HasSubstr;

const S kNight{.speech_db = 0, .night = 1};

Audio scene(std::size_t channels, std::size_t frames = kRate) {
  return 0.3 * pink_noise(channels, frames) + Audio(channels, voice(frames));
}

Audio enhanced(const S& settings, const Audio& in, const Layout& layout, int rate = kRate) {
  return render(make_dialogueenhance, settings, in, {rate, layout, layout});
}

Audio enhanced(const S& settings, const Audio& in) {
  return enhanced(settings, in, Layout::of_stream(in.size(), 0));
}

std::vector<Layout> every_layout() {
  std::vector<Layout> layouts{Layout::from_mask(0x30), Layout::from_mask(0xfffffff),
                              Layout::from_positions("20,-20,lfe,100")};
  for (const NamedLayout& each : kNamedLayouts) layouts.push_back(Layout::from_mask(each.mask));
  for (const std::size_t channels : {1, 2, 3, 6, 8, 16, kMaxChannels + 0})
    layouts.push_back(Layout::unpositioned(channels));
  return layouts;
}

TEST(DialogueEnhance, PassesEveryLayoutBitForBitAtZero) {
  for (const Layout& layout : every_layout()) {
    Audio in = noise(layout.size(), 5000);
    in[0][7] = 1e-42F;
    EXPECT_TRUE(enhanced({.speech_db = 0}, in, layout) == in) << layout.name();
  }
}

TEST(DialogueEnhance, SpeechAndBackgroundAddUpToTheInputAndTakeTheirGains) {
  for (const Layout& layout : every_layout()) {
    const Audio in = scene(layout.size(), kRate / 4);
    const Audio speech = enhanced({0, S::kOffDb}, in, layout);
    const Audio background = enhanced({S::kOffDb, 0}, in, layout);
    EXPECT_GT(gain_db(speech, in), -60) << layout.name();
    EXPECT_LT(error_db(speech + background, in), -120) << layout.name();
    EXPECT_LT(error_db(enhanced({9, -4}, in, layout),
                       amplitude_from_db(9) * speech + amplitude_from_db(-4) * background),
              -120)
        << layout.name();
  }
}

TEST(DialogueEnhance, EqualGainsAreAPlainGain) {
  const Audio in = scene(2);
  EXPECT_LT(error_db(enhanced({-6, -6}, in), amplitude_from_db(-6) * in), -130);
  EXPECT_EQ(peak(enhanced({S::kOffDb, S::kOffDb}, in)), 0);
}

TEST(DialogueEnhance, AVoiceInAnyChannelButTheLfeIsSpeech) {
  for (const std::size_t channel : {0, 2, 3, 5, 6, 11}) {
    Audio in = silent(12, 2 * kRate);
    in[channel] = voice(2 * kRate);
    const Audio out = enhanced({0, -9}, in, Layout::named("7.1.4"));
    EXPECT_NEAR(gain_db(settled(out), settled(in)), channel == 3 ? -9 : 0, 1) << channel;
  }
}

TEST(DialogueEnhance, LowLatencyRaisesAVoiceAndNotItsBackgroundWithNoDelay) {
  const S quick{.speech_db = 9, .low_latency = true};
  for (const int rate : {16000, kRate, 96000})
    EXPECT_EQ(make_dialogueenhance(quick, between("5.1", "5.1", rate))->latency(), 0U);
  const Audio talk = pan(voice(3 * kRate), 45);
  const Audio rest = pink_noise(2, 3 * kRate);
  EXPECT_NEAR(gain_db(settled(enhanced(quick, talk)), settled(talk)), 9, 1);
  EXPECT_NEAR(gain_db(settled(enhanced(quick, rest)), settled(rest)), 0, 1);
  EXPECT_TRUE(enhanced({.speech_db = 0, .low_latency = true}, talk + rest) == talk + rest);

  const auto effect = make_dialogueenhance(quick, between("stereo", "stereo"));
  const Audio whole = process(*effect, talk + rest, 2);
  effect->reset();
  EXPECT_TRUE(process(*effect, talk + rest, 2, {1, 7, 480, 4096, 33}) == whole);
}

TEST(DialogueEnhance, ASoundFieldKeepsItsDirections) {
  const std::vector<double> direction{1, 0.6, -0.3, 0.74, 0.2, -0.5, 0.1, 0, 0.4};
  const Audio out = enhanced({.speech_db = 12, .night = 1}, spread(scene(1)[0], direction));
  EXPECT_LT(error_db(out, spread(out[0], direction)), -110);
}

TEST(DialogueEnhance, MonoOnTwoChannelsStaysMono) {
  const Audio out = enhanced({}, pan(scene(1)[0], 45));
  EXPECT_LT(error_db({out[0]}, {out[1]}), -120);
}

TEST(DialogueEnhance, AnotherOutputLayoutGetsTheSameRouted) {
  const Audio in = scene(6);
  const Audio own = enhanced({}, in, Layout::named("5.1"));
  const Audio folded = render(make_dialogueenhance, S{}, in, between("5.1", "stereo"));
  EXPECT_LT(error_db(folded, pick(own, {0, 1}) + kRootHalf * pick(own, {2, 2}) +
                                 kRootHalf * pick(own, {4, 5})),
            -120);
}

TEST(DialogueEnhance, StopsListeningAtZeroAndIsBackAtOnce) {
  const Audio in = scene(2, 3 * kRate);
  for (const S& busy : {S{S::kOffDb, 0}, S{6, -6, 1}}) {
    const auto effect = make_dialogueenhance(busy, between("stereo", "stereo"));
    process(*effect, slice(in, 0, kRate), 2);
    effect->update({.speech_db = 0});
    process(*effect, slice(in, kRate, kRate / 2), 2);
    EXPECT_TRUE(process(*effect, slice(in, 3 * kRate / 2, kRate / 2), 2) ==
                slice(in, 3 * kRate / 2 - effect->latency(), kRate / 2));
    EXPECT_EQ(effect->reading(), 0);

    // From here on it is as one that never listened before, and soon as one that always has.
    const auto wake = [&](Effect<S>& resting) {
      resting.update({0, S::kOffDb});
      return process(resting, slice(in, 2 * kRate, kRate), 2);
    };
    const auto fresh = make_dialogueenhance({.speech_db = 0}, between("stereo", "stereo"));
    process(*fresh, slice(in, 0, 2 * kRate), 2);
    const Audio woken = wake(*effect);
    EXPECT_LT(error_db(woken, wake(*fresh)), -90);
    const Audio always = enhanced({0, S::kOffDb}, in);
    EXPECT_LT(error_db(slice(woken, kRate / 4 + effect->latency(), kRate / 2),
                       slice(always, 2 * kRate + kRate / 4, kRate / 2)),
              -15);
  }
}

TEST(DialogueEnhance, LatencyIsAbout43MsWhateverTheSettings) {
  for (const int rate : {kMinRate, 11025, 22050, 32000, 44100, 48000, 88200, 192000, kMaxRate}) {
    const std::size_t latency = make_dialogueenhance({}, between("mono", "mono", rate))->latency();
    EXPECT_NEAR(1000.0 * static_cast<double>(latency) / rate, 43, 4) << rate;
    EXPECT_EQ(make_dialogueenhance(kNight, between("7.1", "stereo", rate))->latency(), latency);
  }
}

TEST(DialogueEnhance, AnInstanceHoldsUnderAMegabyteBesideTheModel) {
  const auto first = make_dialogueenhance({}, between("mono", "mono"));
  for (const Format& format : {between("7.1.4", "7.1.4"), between("5.1", "5.1", 192000),
                               between("stereo", "stereo", 192000)}) {
    const double before = heap_bytes();
    const auto effect = make_dialogueenhance(kNight, format);
    EXPECT_LT(heap_bytes() - before, 1e6) << format.input.name();
  }
}

TEST(DialogueEnhance, RefusesWhatCannotWork) {
  const auto refused = [](const S& settings, const Format& format = between("mono", "mono")) {
    return refusal([&] { make_dialogueenhance(settings, format); });
  };
  EXPECT_THAT(refused({.speech_db = 16}), HasSubstr("speech"));
  EXPECT_THAT(refused({.background_db = 7}), HasSubstr("background"));
  EXPECT_THAT(refused({.night = -1}), HasSubstr("night"));
  EXPECT_THAT(refused({}, between("mono", "mono", 4000)), HasSubstr("4000"));
  EXPECT_THAT(refused({}, {kRate, Layout::named("stereo"), Layout::unpositioned(9)}),
              HasSubstr("channel-mask"));
}

TEST(KWeighting, GivesTheLoudnessOfTheStandardsTone) {
  for (const int rate : {32000, kRate, kMaxRate}) {
    const Audio sine{tone(997, rate, rate)};
    EXPECT_NEAR(loudness_lufs(1 / peak(sine) * sine, rate), -3.01, 0.06) << rate;
    EXPECT_NEAR(db(k_weight(997, rate)), 0, 0.06) << rate;
  }
}

/// 5.1 with a sound in only one channel.
Audio behind(const Wave& wave, double lufs, std::size_t channel = 4) {
  Audio audio = silent(6, wave.size());
  audio[channel] = at_lufs(lufs, {wave})[0];
  return audio;
}

double settled_night_db(const Audio& in, const S& settings = kNight) {
  return gain_db(settled(enhanced(settings, in)), settled(in));
}

TEST(Night, GoesByLoudnessAndNotByPeak) {
  constexpr std::size_t kFrames = 2 * kRate;
  Wave clicks(kFrames);
  for (std::size_t i = 0; i < kFrames; i += 512) clicks[i] = 1;
  for (const Wave& wave : {noise(1, kFrames)[0], tone(40, kFrames), tone(3000, kFrames), clicks})
    EXPECT_NEAR(settled_night_db(behind(wave, -12)), -12, 0.5);
  EXPECT_NEAR(settled_night_db(behind(tone(60, kFrames), -12, 3)), -12, 0.5);
  EXPECT_NEAR(settled_night_db(behind(clicks, -12), {.speech_db = 0, .night = 0.5}), -6, 0.3);
  EXPECT_NEAR(settled_night_db(behind(clicks, -35)), 0, 0.01);
}

TEST(Night, MeasuresTheFrontsAndTheRestAlikeAtEveryRate) {
  for (const int rate : {kMinRate, kRate, kMaxRate}) {
    const Audio sound = at_lufs(-12, noise(1, 3 * rate / 2), rate);
    for (const std::size_t channel : {0, 2, 5}) {
      Audio in = silent(6, length(sound));
      in[channel] = sound[0];
      // At a high rate most of white noise is above the bands, so a low sound stands in for it.
      if (rate == kMaxRate) in[channel] = at_lufs(-12, {tone(500, length(in), rate)}, rate)[0];
      const Audio out = enhanced(kNight, in, Layout::named("5.1"), rate);
      EXPECT_NEAR(gain_db(settled(out, rate), settled(in, rate)), -12, 2) << rate << " " << channel;
    }
  }
}

TEST(Night, TurnsAllChannelsDownTogetherAndBeforeABang) {
  constexpr std::size_t kBang = kRate + 333;
  Audio in = join(silent(6, kBang), behind(noise(1, kRate)[0], -5));
  in[5] = Wave(length(in), 1e-3F);
  const Audio out = enhanced(kNight, in);
  const auto gain_at = [&](std::size_t frame) { return 2 * db(out[5][frame] / in[5][frame]); };
  EXPECT_NEAR(gain_at(kBang - kRate / 20), 0, 0.01);
  EXPECT_LT(gain_at(kBang), -8);
  EXPECT_LT(gain_at(kBang + kRate / 50), -13);
  for (std::size_t i = kBang; i < kBang + kRate / 2; i += 97)
    ASSERT_NEAR(out[4][i], in[4][i] * out[5][i] / in[5][i], 1e-6);
}

}  // namespace
}  // namespace soundstage::test
