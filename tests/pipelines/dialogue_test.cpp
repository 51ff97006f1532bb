// The shipped dialogue model, on a voice that it was never trained on.

#include <gmock/gmock.h>

#include "dsp/effects/upmix/recordings.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

using S = DialogueEnhanceSettings;
using testing::HasSubstr;

constexpr std::size_t kSeconds = 8;
constexpr std::size_t kFrames = kSeconds * kRate;
const S kNine{.speech_db = 9};
const S kNight{.speech_db = 0, .night = 1};

Wave talk_at(int rate) {
  const Audio all = decoded(std::string(kEnglishPrompts) + "demo-congrats.g722", 1, rate);
  return at_lufs(-30, slice(all, 0, kSeconds * rate), rate)[0];
}

const Wave& talk() {
  static const Wave wave = talk_at(kRate);
  return wave;
}

/// A tune in a hall, over noise. It is as loud as the talk.
const Audio& bed() {
  static const Audio audio =
      at_lufs(-30, pan(melody(kFrames), 30) + hall(melody(kFrames)) + 0.5 * pink_noise(2, kFrames));
  return audio;
}

Audio in_stereo(const S& settings, const Audio& in) {
  return enhanced(settings, in, Layout::named("stereo"));
}

double speech_gains_db(const Stems& stems, const Layout& layout, int rate = kRate) {
  const Stems out =
      stems.through([&](const Audio& in) { return enhanced(kNine, in, layout, rate); });
  return out.speech_over_background_db(rate) - stems.speech_over_background_db(rate);
}

Audio seconds_of(const Audio& audio, double from, double to) {
  return slice(audio, frames_in(from, kRate), frames_in(to - from, kRate));
}

TEST(RealSpeech, GainsOnItsBackgroundWhereverAMixPutsIt) {
  const auto gains_db = [](const Layout& layout, const std::vector<double>& place) {
    Audio background;
    for (std::size_t c = 0; c < layout.size(); ++c) background.push_back(bed()[c % 2]);
    return speech_gains_db({spread(talk(), place), at_lufs(-30, background)}, layout);
  };
  EXPECT_GT(gains_db(Layout::named("mono"), {1}), 5);
  EXPECT_GT(gains_db(Layout::named("stereo"), {kRootHalf, kRootHalf}), 6);
  EXPECT_GT(gains_db(Layout::named("stereo"), {0.92, 0.38}), 5);
  EXPECT_GT(gains_db(Layout::named("5.1"), {0, 0, 1, 0, 0, 0}), 7);
  EXPECT_GT(gains_db(Layout::named("5.1"), {kRootHalf, kRootHalf, 0, 0, 0, 0}), 7);
  EXPECT_GT(gains_db(Layout::named("5-front"), {0, 0, 0, kRootHalf, kRootHalf}), 7);
  EXPECT_GT(gains_db(Layout::unpositioned(4), {kRootHalf, 0.5, 0, 0.5}), 5);
}

TEST(RealSpeech, GainsAsInMonoWhenAChannelIsDeadOrInverted) {
  const Wave background = at_lufs(-30, {bed()[0]})[0];
  const double in_mono = speech_gains_db({{talk()}, {background}}, Layout::named("mono"));
  const Audio hiss = at_lufs(-75, pink_noise(2, kFrames));
  for (const std::vector<double>& wiring :
       {std::vector<double>{1, 0}, {0, 1}, {kRootHalf, -kRootHalf}, {0.92, -0.38}}) {
    const Stems stems{spread(talk(), wiring), spread(background, wiring) + hiss};
    EXPECT_NEAR(speech_gains_db(stems, Layout::named("stereo")), in_mono, 0.5)
        << wiring[0] << ", " << wiring[1];
  }
}

TEST(RealSpeech, IsFoundAtEveryRate) {
  for (const int rate : {kMinRate, 16000, 44100, 96000, kMaxRate}) {
    const TemporaryFolder folder;
    write_media(folder / "bed.wav", bed(), "stereo");
    const Audio background = slice(decoded(folder / "bed.wav", 2, rate), 0, kSeconds * rate);
    EXPECT_GT(speech_gains_db({pan(talk_at(rate), 45), background}, Layout::named("stereo"), rate),
              5)
        << rate;
  }
}

TEST(RealSpeech, AloneRisesUndistortedAndABackgroundAloneStays) {
  const Audio speech = pan(talk(), 45);
  const Audio out = in_stereo(kNine, speech);
  EXPECT_NEAR(louder_db(out, speech), 8.6, 0.5);
  EXPECT_GT(sdr_db(settled(out)[0], settled(speech)[0]), 22);
  EXPECT_NEAR(louder_db(in_stereo(kNine, bed()), bed()), 0, 1);
}

TEST(RealSpeech, CanBeIsolatedOrTakenAway) {
  const Stems stems{pan(talk(), 45), bed()};
  EXPECT_LT(error_db(in_stereo({0, S::kOffDb}, stems.mix()), stems.speech),
            error_db(stems.mix(), stems.speech) - 8);
  EXPECT_LT(louder_db(in_stereo({S::kOffDb, 0}, stems.speech), stems.speech), -15);
}

TEST(RealSpeech, KeepsItsPlaceBetweenTheLoudspeakers) {
  for (const double angle : {0, 22, 45, 70}) {
    const Audio out = Stems{pan(talk(), angle), 0.5 * bed()}
                          .through([](const Audio& in) { return in_stereo(kNine, in); })
                          .speech;
    EXPECT_NEAR(degrees(std::atan(std::sqrt(energy(out[1]) / energy(out[0])))), angle, 4);
  }
}

TEST(RealSpeech, IsTreatedAlikeAtAnyLevel) {
  const Audio mix = pan(talk(), 45) + bed();
  EXPECT_LT(error_db(30 * in_stereo(kNine, 1 / 30.0 * mix), in_stereo(kNine, mix)), -25);
}

TEST(RealSpeech, ShowsInTheElementsReading) {
  Harness harness("dialogueenhance", Layout::named("stereo"));
  harness.begin(Layout::named("stereo"));
  const auto presence_in = [&](const Audio& audio) {
    std::vector<double> readings;
    for (std::size_t at = 0; at < kFrames; at += kRate / 10) {
      harness.push(slice(audio, at, kRate / 10));
      if (at >= 2 * kRate) readings.push_back(std::stod(harness.property("speech-presence")));
    }
    return mean(readings);
  };
  EXPECT_LT(presence_in(bed()), 0.15);
  EXPECT_GT(presence_in(pan(talk(), 45) + bed()), 0.5);
  EXPECT_GT(presence_in(pan(talk(), 45)), 0.8);
  EXPECT_LT(presence_in(silent(2, kFrames)), 0.01);
}

TEST(RealSpeech, AMissingModelIsAnErrorThatNamesIt) {
  Harness harness("dialogueenhance model=/nowhere/talk.model", Layout::named("stereo"));
  harness.begin(Layout::named("stereo")).push(to_buffer(noise(2, 100)));
  EXPECT_THAT(harness.error(), AllOf(HasSubstr("/nowhere/talk.model"), HasSubstr("No such file")));
}

TEST(RealSpeechAtNight, ComesUpAndIsBackSoonAfterALoudScene) {
  const Audio quiet = at_lufs(-40, pan(talk(), 45));
  // The bed swells as its hall fills, and this scene is to start at its full loudness.
  const Audio scene = join(seconds_of(bed(), 2, 8), seconds_of(bed(), 2, 4));
  const Audio in = join(join(quiet, at_lufs(-12, scene)), quiet);
  const Audio out = in_stereo(kNight, in);
  const auto gain_in = [&](double from, double to) {
    return louder_db(seconds_of(out, from, to), seconds_of(in, from, to));
  };
  EXPECT_NEAR(gain_in(2, 8), 9, 2);
  EXPECT_NEAR(gain_in(10, 16), -12, 2);
  EXPECT_LT(gain_in(8, 8.1), gain_in(10, 16) + 5);
  EXPECT_NEAR(gain_in(17.5, 18.5), gain_in(2, 8), 3);
}

TEST(RealSpeechAtNight, LeavesTheHissInAPauseWhereItWas) {
  const Audio quiet = at_lufs(-42, pan(talk(), 45));
  const Audio speech = join(join(quiet, silent(2, 2 * kRate)), quiet);
  const Audio in = speech + at_lufs(-62, pink_noise(2, length(speech)));
  const Audio out = in_stereo(kNight, in);
  EXPECT_NEAR(louder_db(seconds_of(out, 8.3, 9.9), seconds_of(in, 8.3, 9.9)), 0, 1.5);
  EXPECT_GT(louder_db(seconds_of(out, 10, 12), seconds_of(in, 10, 12)), 7);
}

TEST(RealSpeechAtNight, DoesNotPumpTheSurrounds) {
  Audio in = at_lufs(-16, spread(talk(), {0, 0, 1, 0, 0, 0}));
  in[4] = Wave(kFrames, 1e-3F);
  const Audio out = enhanced(kNight, in, Layout::named("5.1"));
  const std::vector<double> levels = levels_db(seconds_of({out[4]}, 2, 7.5), kRate / 20);
  EXPECT_LT(extent(levels), 3);
  EXPECT_NEAR(gain_db(seconds_of(out, 2, 8), seconds_of(in, 2, 8)), -9, 2);
}

}  // namespace
}  // namespace soundstage::test
