#include <gtest/gtest.h>

#include "design/units.h"
#include "dsp/route/corrected.h"

namespace soundstage::test {
namespace {

/// What it adds to two loudspeakers, summed.
Audio added(const Wave& bass, const char* cutoffs = "150", double amount = 1, int rate = kRate) {
  const Layout stereo = Layout::named("stereo");
  const Audio in = spread(bass, {0.5, 0.5});
  const Audio out = corrected(in, {.cutoffs = cutoffs, .virtual_bass = amount}, stereo, rate) -
                    corrected(in, {.cutoffs = cutoffs}, stereo, rate);
  return pick(out, {0}) + pick(out, {1});
}

Wave chord(const std::vector<double>& notes, int rate = kRate) {
  const std::size_t frames = 2 * static_cast<std::size_t>(rate);
  Audio sum = silent(1, frames);
  for (const double hertz : notes) sum = sum + Audio{tone(hertz, frames, rate)};
  return sum[0];
}

/// One second, in which notes of whole hertz have whole cycles.
Audio steady(const Audio& audio, int rate = kRate) {
  return slice(audio, rate * 3 / 4, rate);
}

/// The power that is in no harmonic of the notes, over that which is.
double roughness_db(const std::vector<double>& notes, int rate = kRate) {
  const Wave out = steady(added(chord(notes, rate), "150", 1, rate), rate)[0];
  double harmonic = 0;
  for (int hertz = 1; hertz < 1000; ++hertz) {
    if (std::ranges::any_of(notes, [&](double note) { return std::fmod(hertz, note) == 0; }))
      harmonic += 2 * std::norm(response_at(out, hertz, rate)) / rate;
  }
  return db(std::abs(energy(out) - harmonic) / harmonic);
}

TEST(VirtualBass, StandsInForEveryNoteAtAnEvenLevel) {
  for (const auto& [cutoffs, highest] : {std::pair{"80", 55.0}, {"150", 100}, {"250", 160}}) {
    for (const double hertz : log_spaced(35, highest, 9)) {
      const Wave note = chord({hertz});
      EXPECT_NEAR(gain_db(steady(added(note, cutoffs)), steady({note})), -4.5, 2) << hertz;
    }
  }
}

TEST(VirtualBass, FollowsTheLevelOfTheBassAndTheSetting) {
  const Audio note{chord({60})};
  const Audio usual = steady(added(note[0]));
  for (const double level_db : {-50, -20, 20}) {
    const Audio other = added((amplitude_from_db(level_db) * note)[0]);
    EXPECT_NEAR(gain_db(steady(other), usual), level_db, 0.1);
  }
  EXPECT_NEAR(gain_db(steady(added(note[0], "150", 0.25)), usual), -12, 0.1);
}

TEST(VirtualBass, StartsAndStopsWithTheNote) {
  constexpr std::size_t kStep = kRate / 50;
  for (const double hertz : {41, 62, 98}) {
    const std::vector<double> levels =
        levels_db(added(join({tone(hertz, 25 * kStep)}, silent(1, 25 * kStep))[0]), kStep);
    EXPECT_GT(levels[4], levels[20] - 3) << hertz;
    EXPECT_LT(levels[25 + 6], levels[20] - 30) << hertz;
  }
}

TEST(VirtualBass, AddsOnlyHarmonicsAtAnyRate) {
  for (const int rate : {8000, 44100, 192000}) EXPECT_LT(roughness_db({60}, rate), -40) << rate;
}

// A rectifier's or a clipper's products of two notes are as strong as its harmonics.
TEST(VirtualBass, DoesNotMixTheNotesOfAChord) {
  for (const std::vector<double>& notes :
       {std::vector<double>{41, 62}, {55, 82}, {60, 80}, {82, 104}}) {
    EXPECT_LT(roughness_db(notes), -25) << notes[0];
    EXPECT_GT(gain_db(steady(added(chord(notes))), steady({chord(notes)})), -7) << notes[0];
  }
}

TEST(VirtualBass, LeavesSpeechAndWhatTheLoudspeakersCanPlay) {
  const Wave talk = voice(4 * static_cast<std::size_t>(kRate));
  EXPECT_LT(gain_db(added(talk), {talk}), -20);
  for (const double hertz : {400, 2940, 3060})
    EXPECT_LT(gain_db(steady(added(chord({hertz}))), steady({chord({hertz})})), -60) << hertz;
}

TEST(VirtualBass, HasNothingToDoWhereASubwooferPlaysTheBass) {
  const Audio in = spread(chord({50}), {1, 1, 0});
  EXPECT_TRUE(corrected(in, {.cutoffs = "150", .virtual_bass = 1}, Layout::named("2.1")) ==
              corrected(in, {.cutoffs = "150"}, Layout::named("2.1")));
}

}  // namespace
}  // namespace soundstage::test
