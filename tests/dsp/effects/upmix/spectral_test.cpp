// How well the spectral method takes stereo apart.

#include <gtest/gtest.h>

#include "design/units.h"
#include "dsp/effects/upmix/upmixing.h"

namespace soundstage::test {
namespace {

/// Pro Logic II: the surrounds are in antiphase, and a real encoder also shifts them by 90 degrees.
Audio encode_surround(const Wave& wave, bool left, bool shifted) {
  return spread(shifted ? quadrature(wave) : wave,
                left ? std::vector{-0.866, 0.5} : std::vector{-0.5, 0.866});
}

TEST(Spectral, SendsASingleSourceToItsOwnLoudspeaker) {
  const Wave talker = voice(kTwoSeconds);
  EXPECT_LT(leak_db(upmix(pan(talker, 45)), {kC}), -80);
  EXPECT_LT(leak_db(upmix(pan(talker, 0)), {kL}), -80);
  EXPECT_LT(leak_db(upmix(pan(talker, 90)), {kR}), -80);
  EXPECT_LT(leak_db(upmix(pan(talker, -45)), {kLs, kRs}), -60);
}

TEST(Spectral, KeepsAPannedSourceWhereTheTangentLawPutIt) {
  for (const double angle : {5, 15, 25, 35}) {
    const Audio out = upmix(pan(pink_noise(1, kRate)[0], angle));
    const Complex heard =
        std::polar(std::sqrt(energy(out[kL])), radians(30)) + std::sqrt(energy(out[kC]));
    const double meant = std::atan(std::tan(radians(30)) * std::tan(radians(45 - angle)));
    EXPECT_NEAR(degrees(std::arg(heard)), degrees(meant), 2) << angle;
    EXPECT_LT(leak_db(out, {kL, kC}), -60) << angle;
  }
}

TEST(Spectral, SeparatesThreeTalkers) {
  const Wave left = voice(kTwoSeconds, 1);
  const Wave centre = voice(kTwoSeconds, 2);
  const Audio out = upmix(pan(left, 0) + pan(centre, 45) + pan(voice(kTwoSeconds, 3), 90));
  EXPECT_GT(sdr_db(out[kC], centre), 7.5);
  EXPECT_GT(sdr_db(out[kL], left), 9);
  EXPECT_LT(share_db(out, {kLs, kRs}), -14);
}

TEST(Spectral, KeepsDialogueOutOfTheSurrounds) {
  const Audio dialogue = pan(voice(kTwoSeconds), 45);
  const Audio ambience = 0.5 * pink_noise(2, kTwoSeconds);
  EXPECT_GT(share_db(upmix_beside(ambience, dialogue), {kLs, kRs}) -
                share_db(upmix_beside(dialogue, ambience), {kLs, kRs}),
            15);
}

TEST(Spectral, KeepsAVoiceThatIsLateOnOneSideInFront) {
  const Wave talker = voice(kTwoSeconds);
  for (const std::size_t lag : {4, 12, 24}) {
    const Audio late = slice(join(silent(1, lag), {talker}), 0, kTwoSeconds);
    EXPECT_LT(share_db(settled(upmix({talker, late[0]})), {kLs, kRs}), -20) << lag;
  }
}

/// What lies above 9 kHz, where bins are separated in groups.
Wave top_octave(std::size_t frames) {
  Audio sum = silent(1, frames);
  for (int i = 0; i < 200; ++i)
    sum = sum + 0.1 * Audio{tone(9000 + 37.3 * i, frames, kRate, 2.4 * i * i)};
  return sum[0];
}

TEST(Spectral, KeepsTrebleThatIsLateOnOneSideInFront) {
  const Wave hiss = noise(1, kTwoSeconds)[0];
  for (const std::size_t lag : {12, 48, 128}) {
    const Audio late = slice(join(silent(1, lag), {hiss}), 0, kTwoSeconds);
    EXPECT_LT(share_db(settled(upmix({hiss, late[0]})), {kLs, kRs}), -20) << lag;
  }
}

TEST(Spectral, SeparatesTheTopOctaveToo) {
  const Wave treble = top_octave(kTwoSeconds);
  EXPECT_LT(leak_db(settled(upmix(pan(treble, 45))), {kC}), -40);
  EXPECT_LT(leak_db(settled(upmix(pan(treble, 0))), {kL}), -40);
  EXPECT_NEAR(share_db(settled(upmix(noise(2, 2 * kTwoSeconds))), {kLs, kRs}), db(0.6), 0.5);
}

TEST(Spectral, GivesTheSurroundsAmbienceUnlikeTheirNeighbours) {
  const Audio out = upmix(pink_noise(2, 2 * kTwoSeconds));
  EXPECT_NEAR(share_db(settled(out), {kLs, kRs}), db(0.6), 0.5);
  EXPECT_LT(mean(band_coherence(out[kLs], out[kRs])), 0.25);
  EXPECT_LT(mean(band_coherence(out[kL], out[kLs])), 0.25);
}

TEST(Spectral, DecodesMatrixSurroundsWithOrWithoutThePhaseShift) {
  for (const bool shifted : {false, true}) {
    EXPECT_LT(leak_db(upmix(encode_surround(voice(65536), true, shifted)), {kLs}), -30);
    EXPECT_LT(leak_db(upmix(encode_surround(voice(65536), false, shifted)), {kRs}), -30);
  }
}

TEST(Spectral, DecodesAMatrixSurroundUnderLouderDialogue) {
  for (const bool shifted : {false, true}) {
    const Audio effect = 0.7 * encode_surround(noise(1, 131072)[0], true, shifted);
    const Audio dialogue = pan(voice(131072), 45);
    EXPECT_GT(share_db(upmix_beside(effect, dialogue), {kLs}), -1);
    EXPECT_GT(share_db(upmix_beside(dialogue, effect), {kC}), -1);
  }
}

TEST(Spectral, SendsMostOfAnEncodedVoiceBehindWhileALouderOneSpeaks) {
  const Audio effect = 0.5 * encode_surround(voice(2 * kTwoSeconds, 2), true, false);
  const Audio dialogue = pan(voice(2 * kTwoSeconds), 45);
  const UpmixSettings on{.matrix_surround = MatrixSurround::kOn};
  EXPECT_GT(share_db(upmix_beside(effect, dialogue, on), {kLs, kRs}), -2.3);
  EXPECT_LT(share_db(upmix_beside(dialogue, effect, on), {kLs, kRs}), -15);
}

TEST(Spectral, PutsAMatrixSurroundOnASingleRearLoudspeakerAtFullPower) {
  for (const Audio& in : {pan(voice(kRate), -45), encode_surround(voice(kRate), true, false)}) {
    EXPECT_NEAR(gain_db({upmix(in, {}, "4.0")[3]}, in), 0, 0.1);
  }
}

TEST(Spectral, KeepsTone) {
  const Audio in = pink_noise(2, kTwoSeconds) + pan(pink_noise(1, kTwoSeconds, 2)[0], 20);
  EXPECT_LT(extent(band_gains_db(upmix(in), in)), 1);
}

TEST(Spectral, PlaysSteadyTonesWithoutWarble) {
  // Frequencies with a whole number of cycles in each measuring stretch, between and on the bins.
  for (const double hertz : {100, 440, 1500, 7020}) {
    for (const double phase : {0.0, 1.0, 3.0}) {
      const Audio in =
          pan(tone(hertz, kTwoSeconds), 0) + 0.6 * pan(tone(hertz, kTwoSeconds, kRate, phase), 90);
      const Audio out = settled(upmix(in));
      for (const Wave& channel : out) {
        if (gain_db({channel}, out) < -30) continue;
        EXPECT_LT(extent(levels_db({channel}, kRate / 20)), 0.05)
            << hertz << " Hz, phase " << phase;
      }
    }
  }
}

TEST(Spectral, DoesNotFadeTheFirstOrLastFrames) {
  const Wave wave = noise(1, 10000)[0];
  const Wave centre = upmix(pan(wave, 45))[kC];
  for (const std::size_t first : {0, 9950}) {
    EXPECT_LT(error_db(slice({centre}, first, 50), slice({wave}, first, 50)), -80);
  }
}

TEST(Spectral, KeepsAClickFromRingingAheadOfItself) {
  Wave clicks(kTwoSeconds);
  const Wave burst = noise(1, 200)[0];
  std::vector<std::size_t> onsets;
  for (std::size_t at = 12000; at < 90000; at += 12037) {
    onsets.push_back(at);
    for (std::size_t i = 0; i < burst.size(); ++i) clicks[at + i] = 6 * burst[i] * (1 - i / 200.0F);
  }
  const Audio bed =
      0.5 * pan(pink_noise(1, kTwoSeconds, 3)[0], 45) + 0.15 * pink_noise(2, kTwoSeconds);
  const Audio out = upmix_beside(pan(clicks, 0), bed);
  double before = 0;
  for (const std::size_t at : onsets) before += energy(slice(out, at - 1920, 1824));
  EXPECT_LT(db(before / energy(out)), -24);
}

TEST(Spectral, HasTheLatencyOfItsWindowAndStillFindsTheCentre) {
  for (const double window_ms : {5, 21, 43, 170}) {
    const UpmixSettings settings{.window_ms = window_ms};
    const auto latency =
        static_cast<double>(make_upmix(settings, between("stereo", "5.1"))->latency());
    EXPECT_NEAR(latency * 1000 / kRate, window_ms, 0.15 * window_ms);
    EXPECT_LT(leak_db(upmix(pan(voice(kRate), 45), settings), {kC}), -80);
  }
}

}  // namespace
}  // namespace soundstage::test
