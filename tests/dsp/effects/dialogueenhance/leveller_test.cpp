#include "effects/dialogueenhance/leveller.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr double kHopSeconds = 0.02;
constexpr double kNone = -200;

/// Plays stretches of steady loudness to a leveller.
class Levelled : public testing::Test {
 protected:
  dialogue::Levelling play(double seconds, double speech_lufs, double background_lufs) {
    const dialogue::StemPowers powers{std::pow(10, speech_lufs / 10),
                                      std::pow(10, background_lufs / 10)};
    dialogue::Levelling last;
    for (auto hops = std::lround(seconds / kHopSeconds); hops > 0; --hops) {
      presence_.hear(powers);
      last = leveller_.step(powers, presence_, speech_gain, background_gain);
      lifts.push_back(last.lift_db);
      cuts.push_back(last.cut_db);
    }
    return last;
  }

  /// Words of two levels, with gaps and then a breath.
  void say_sentence(double lufs, double background_lufs) {
    for (int word = 0; word < 6; ++word) {
      play(0.24, word % 2 == 0 ? lufs + 2 : lufs - 4, background_lufs);
      play(0.1, kNone, background_lufs);
    }
    play(1, kNone, background_lufs);
  }

  void start_watching() { lifts = cuts = {}; }

  double speech_gain = 1;
  double background_gain = 1;
  std::vector<double> lifts;
  std::vector<double> cuts;

 private:
  dialogue::Presence presence_{kHopSeconds};
  dialogue::Leveller leveller_{kHopSeconds};
};

TEST_F(Levelled, TalkIsDrawnTowardOneLoudness) {
  for (const auto& [lufs, gain_db] : {std::pair{-60, 12}, {-37, 8}, {-17, -8}, {-7, -16}}) {
    const dialogue::Levelling settled = play(15, lufs, kNone);
    EXPECT_NEAR(settled.lift_db - settled.cut_db, gain_db, 0.1) << lufs;
  }
}

TEST_F(Levelled, TheGapsInTalkDoNotPumpItsBackground) {
  for (const double lufs : {-40, -15}) {
    for (int sentence = 0; sentence < 6; ++sentence) {
      if (sentence == 4) start_watching();
      say_sentence(lufs, lufs - 15);
    }
    EXPECT_LT(extent(lifts), 1) << lufs;
    EXPECT_LT(extent(cuts), 1) << lufs;
  }
}

TEST_F(Levelled, ABreathAndTheStressAfterItDoNotPump) {
  for (const double lufs : {-42, -18}) {
    play(8, lufs, kNone);
    start_watching();
    play(0.8, lufs - 25, kNone);
    play(0.06, lufs + 11, kNone);
    play(1, lufs, kNone);
    EXPECT_LT(extent(lifts), 2.5) << lufs;
    EXPECT_LT(extent(cuts), 2.5) << lufs;
  }
}

TEST_F(Levelled, BeatsDoNotPump) {
  for (int beat = 0; beat < 16; ++beat) {
    if (beat == 4) start_watching();
    play(0.1, kNone, beat % 2 == 0 ? -8 : -12);
    play(0.4, kNone, -25);
  }
  EXPECT_GT(mean(cuts), 10);
  EXPECT_LT(extent(cuts), 1.5);
}

TEST_F(Levelled, AShoutAfterAWhisperIsNotLifted) {
  EXPECT_NEAR(play(5, -50, kNone).lift_db, 12, 0.01);
  EXPECT_EQ(play(kHopSeconds, -12, kNone).lift_db, 0);
  EXPECT_GT(play(0.3, -12, kNone).cut_db, 5);
}

TEST_F(Levelled, ALoudSceneIsCutAtOnceEvenIfItIsTakenForSpeech) {
  for (const auto& [speech, background] :
       {std::pair{-19.0, kNone}, {-22.0, -22.0}, {kNone, -19.0}}) {
    play(10, -40, kNone);
    const dialogue::Levelling first = play(kHopSeconds, speech, background);
    EXPECT_EQ(first.lift_db, 0) << speech;
    EXPECT_GT(first.cut_db, 6) << speech;
    EXPECT_GT(play(0.1, speech, background).cut_db, 5) << speech;
  }
}

TEST_F(Levelled, MusicThatSwellsInIsCutFromItsStart) {
  play(6, -40, kNone);
  start_watching();
  for (const double lufs : {-27, -25, -23, -21, -19}) play(0.06, kNone, lufs);
  const double least = std::ranges::min(cuts);
  EXPECT_NEAR(least, play(3, kNone, -18).cut_db, 2.5);
}

TEST_F(Levelled, QuietMusicThatEntersIsNotCut) {
  play(6, -45, kNone);
  start_watching();
  play(2, kNone, -38);
  EXPECT_LT(std::ranges::max(cuts), 0.1);
}

TEST_F(Levelled, HeldNotesOverABandAreNotLiftedButSyllablesAre) {
  for (int note = 0; note < 12; ++note) play(0.5, note % 2 == 0 ? -40 : -43, -44);
  EXPECT_LT(lifts.back(), 1);
  for (int syllable = 0; syllable < 30; ++syllable) {
    play(0.12, -39, -44);
    play(0.08, -60, -44);
  }
  EXPECT_GT(lifts.back(), 8);
}

TEST_F(Levelled, ACutEndsQuicklyForTalkAndSlowlyOtherwise) {
  EXPECT_NEAR(play(3, kNone, -7).cut_db, 16, 0.1);
  EXPECT_GT(play(1.5, kNone, -50).cut_db, 10);
  EXPECT_EQ(play(10, kNone, -50).cut_db, 0);
  play(3, kNone, -7);
  EXPECT_LT(play(1.5, -40, -50).cut_db, 1);
}

TEST_F(Levelled, LoudTalkStopsHoldingTheRestDownOnceItIsOver) {
  play(5, -12, -40);
  EXPECT_NEAR(play(1.5, kNone, -40).cut_db, 12, 0.1);
  EXPECT_LT(play(15, kNone, -40).cut_db, 0.1);
}

TEST_F(Levelled, QuietTalkDoesNotBringBackTheCutOfLoudTalkLongPast) {
  play(3, -12, kNone);
  play(15, kNone, -45);
  start_watching();
  play(1, -35, -45);
  EXPECT_LT(std::ranges::max(cuts), 1);
}

TEST_F(Levelled, MusicThatSeemsToHoldSpeechDoesNotKeepTheTalkAfterItDown) {
  play(6, -20, -21);
  const dialogue::Levelling talk = play(1.8, -40, kNone);
  EXPECT_GT(talk.lift_db - talk.cut_db, 3);
}

TEST_F(Levelled, AQuieterTalkerIsUpWithinThreeSeconds) {
  play(5, -22, kNone);
  const dialogue::Levelling quiet = play(3, -40, kNone);
  EXPECT_GT(quiet.lift_db - quiet.cut_db, 6);
}

TEST_F(Levelled, WhatIsTurnedOffCutsNothing) {
  background_gain = 0;
  EXPECT_EQ(play(3, kNone, -5).cut_db, 0);
  background_gain = 1;
  speech_gain = 0;
  EXPECT_EQ(play(3, -5, -40).cut_db, 0);
}

}  // namespace
}  // namespace soundstage::test
