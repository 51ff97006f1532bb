// Virtual loudspeakers, against the head that libmysofa installs.

#include <gmock/gmock.h>
#include <soundstage/virtualsurround.h>

#include "support/heap.h"
#include "support/hearing.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = VirtualSurroundSettings;
using testing::HasSubstr;

constexpr std::size_t kFrames = 16384;

Audio click(const std::vector<double>& gains) {
  return spread(impulse(kFrames, 1000), gains);
}

Audio played(const S& settings, const Audio& in, const char* layout, int rate = kHeadRate) {
  return render(make_virtualsurround, settings, in, between(layout, "stereo", rate));
}

/// One dry loudspeaker.
Audio from(const std::string& position, S settings = {}, int rate = kHeadRate) {
  settings.room = 0;
  settings.virtual_positions = position;
  return played(settings, click({1}), "mono", rate);
}

/// Between the ears, in third octaves from 315 Hz to 6.3 kHz.
double level_error_db(const Audio& ears, const Audio& truth) {
  const auto differences = [](const Audio& pair) {
    const Audio padded = join(pair, silent(2, 2 * kFrames - length(pair)));
    return band_gains_db({padded[0]}, {padded[1]}, 300, kHeadRate);
  };
  std::vector<double> errors = differences(ears);
  errors.resize(14);
  const std::vector<double> wanted = differences(truth);
  for (std::size_t b = 0; b < errors.size(); ++b) errors[b] = std::abs(errors[b] - wanted[b]);
  return mean(errors);
}

TEST(VirtualSurround, EachChannelHasTheHeadsTimeAndLevelDifferences) {
  const Layout layout = Layout::named("7.1");
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (layout[c].is_lfe()) continue;
    std::vector<double> gains(layout.size());
    gains[c] = 1;
    const Audio ears = played({.room = 0}, click(gains), "7.1");
    const Audio truth = measured_ears(layout[c].azimuth_degrees);
    EXPECT_LT(level_error_db(ears, truth), 0.4) << c;
    EXPECT_NEAR(time_difference_us(ears), time_difference_us(truth), 15) << c;
  }
}

TEST(VirtualSurround, DialogueKeepsItsToneAndAFilmItsLoudnessAtEveryRate) {
  for (const int rate : {kMinRate, 11025, 22050, 48000, 96000, kMaxRate}) {
    const auto frames = static_cast<std::size_t>(rate) / 64 * 32;
    const Wave in = impulse(frames, frames / 8);
    for (const auto& [gains, most_db] :
         {std::pair{std::vector{0.0, 0.0, 1.0}, 3.0}, {{kRootHalf, kRootHalf, 0}, 4.5}}) {
      const Audio ears = played({}, spread(in, gains), "3.0", rate);
      std::vector<double> tone = band_gains_db(ears, {in}, 40, rate);
      tone.resize(std::min<std::size_t>(tone.size(), 26));
      EXPECT_NEAR(mean(tone), 0, 1) << rate;
      for (const double band : tone) EXPECT_NEAR(band, mean(tone), most_db) << rate;
    }
    const auto effect = make_virtualsurround({}, between("5.1", "stereo", rate));
    EXPECT_LT(static_cast<double>(effect->latency()) / rate, 0.008 - 0.00125) << rate;
  }
}

TEST(VirtualSurround, TheLfeGoesStraightToBothEarsAtItsLevel) {
  const Audio in = spread(noise(1, 3000)[0], {0, 0, 1});
  for (const VirtualOutput output : {VirtualOutput::kBinaural, VirtualOutput::kCrossfeed}) {
    const Audio ears = played({.output = output, .yaw_degrees = 40, .lfe_level_db = 6}, in, "2.1");
    EXPECT_LT(error_db(ears, amplitude_from_db(6) * Audio(2, in[2])), -120);
    EXPECT_EQ(peak(played({.output = output, .lfe_level_db = S::kOffDb}, in, "2.1")), 0);
  }
}

TEST(VirtualSurround, TheRoomPartsTheEarsAtTheSameLoudnessAndDiesAway) {
  const Audio dry = played({.room = 0}, click({1}), "mono");
  double last = 1;
  for (const double room : {0.3, 0.6, 1.0}) {
    const Audio ears = played({.room = room}, click({1}), "mono");
    const double coherence = mean(band_coherence(ears[0], ears[1], 1000, kHeadRate));
    EXPECT_LT(coherence, last - 0.05) << room;
    last = coherence;
    EXPECT_NEAR(mean(band_gains_db(ears, dry, 40, kHeadRate)), 0, 0.7) << room;
    EXPECT_LT(gain_db(slice(ears, kFrames - 3000, 3000), ears), -55) << room;
  }
}

TEST(VirtualSurround, AnglesTurnTheLoudspeakersByYawThenPitchThenRoll) {
  EXPECT_LT(error_db(from("10", {.yaw_degrees = 50}), from("60")), -60);
  EXPECT_LT(error_db(from("0", {.pitch_degrees = 40}), from("0:40")), -60);
  EXPECT_LT(error_db(from("90", {.roll_degrees = 30}), from("90:30")), -60);
  EXPECT_LT(error_db(from("30", {.yaw_degrees = -30, .pitch_degrees = 20, .roll_degrees = 90}),
                     from("-20")),
            -60);
}

TEST(VirtualSurround, BetweenTwoMeasurementsThereIsNoComb) {
  for (const int azimuth : {0, 30, 75, 130}) {
    const Audio one = from(std::to_string(azimuth));
    const Audio other = from(std::to_string(azimuth + 5));
    const Audio middle = from(std::to_string(azimuth), {.yaw_degrees = 2.5});
    EXPECT_NEAR(time_difference_us(middle),
                (time_difference_us(one) + time_difference_us(other)) / 2, 3);
    for (const std::size_t ear : {0, 1}) {
      for (const double band :
           band_gains_db(Audio(2, middle[ear]), {one[ear], other[ear]}, 100, kHeadRate))
        EXPECT_NEAR(band, 0, 0.7) << azimuth;
    }
  }
}

TEST(VirtualSurround, FollowsATrackerSmoothlyRoundTheBack) {
  constexpr std::size_t kReport = kRate / 100;
  const Audio in{tone(500, kRate)};
  S settings{.room = 0, .yaw_degrees = 90};
  const auto effect = make_virtualsurround(settings, between("mono", "stereo"));
  Audio out(2);
  for (std::size_t report = 0; report < 100; ++report) {
    settings.yaw_degrees = std::remainder(90 + 2.0 * std::min<double>(report, 90), 360);
    effect->update(settings);
    append(out, process(*effect, slice(in, report * kReport, kReport), 2));
  }
  EXPECT_LT(splatter_db(out), -80);
  const std::vector<double> levels = levels_db(out, kReport);
  for (std::size_t i = 5; i < levels.size(); ++i) EXPECT_NEAR(levels[i], levels[i - 1], 0.4) << i;
  EXPECT_GT(gain_db({slice(out, kRate - 960, 960)[1]}, {slice(out, kRate - 960, 960)[0]}), 3);
}

TEST(VirtualSurround, TwoLoudspeakersGiveTheEarsWhatHeadphonesWould) {
  for (const auto& [left, right] : {std::pair{30, -30}, {-15, 15}, {10, -10}}) {
    const Layout pair = Layout::from_positions(std::to_string(left) + "," + std::to_string(right));
    const S settings{.output = VirtualOutput::kTransaural, .room = 0, .virtual_positions = "110"};
    const Audio feeds = render(make_virtualsurround, settings, click({1}),
                               {kHeadRate, Layout::named("mono"), pair});
    const std::array heard{measured_ears(left), measured_ears(right)};
    Audio ears = silent(2, 4096);
    for (const std::size_t side : {0, 1}) {
      for (const std::size_t ear : {0, 1}) {
        for (std::size_t i = 0; i < 3000; ++i) {
          for (std::size_t j = 0; j < length(heard[side]); ++j)
            ears[ear][i + j] += feeds[side][i] * heard[side][ear][j];
        }
      }
    }
    EXPECT_LT(level_error_db(ears, measured_ears(110)), 1) << left;
  }
}

TEST(VirtualSurround, NoDirectionOverdrivesLoudspeakersThatStandCloseTogether) {
  const S television{.output = VirtualOutput::kTransaural, .pair_angle_degrees = 10};
  for (const char* position : {"30", "90", "110", "-135", "45:45"}) {
    for (const double band : band_gains_db(from(position, television), click({1}), 40, kHeadRate))
      EXPECT_LT(band, 7) << position;
  }
  EXPECT_LT(share_db(from("10", television), {1}), -12);
}

TEST(VirtualSurround, OnTwoLoudspeakersTheFrontPairStaysAsItIs) {
  const Audio feeds = from("30", {.output = VirtualOutput::kTransaural});
  for (const double band : band_gains_db({feeds[0]}, click({1}), 400, kHeadRate))
    EXPECT_NEAR(band, 0, 1.5);
  EXPECT_LT(share_db(feeds, {1}), -25);
}

TEST(VirtualSurround, OnTwoLoudspeakersDialogueKeepsItsToneInEverySeat) {
  const Audio feeds = from("0", {.output = VirtualOutput::kTransaural});
  for (const double band : band_gains_db(feeds, click({1}), 40, kHeadRate)) EXPECT_NEAR(band, 0, 1);
}

TEST(Crossfeed, FeedsBassAcrossLateAndLeavesTheCentreAlone) {
  S settings{.output = VirtualOutput::kCrossfeed};
  const Audio centred = pan(noise(1, 3000)[0], 45);
  EXPECT_LT(error_db(played(settings, centred, "stereo"), centred), -120);
  for (const double level : {-3.0, -9.0}) {
    settings.crossfeed_level_db = level;
    const Audio ears = played(settings, click({1, 0}), "stereo", kRate);
    const auto far_over_near = [&](double hertz) {
      return response_at(ears[1], hertz) / response_at(ears[0], hertz);
    };
    EXPECT_NEAR(db(std::norm(far_over_near(30))), level, 0.1);
    EXPECT_LT(db(std::norm(far_over_near(6000))), -25);
    EXPECT_NEAR(time_difference_us(ears, kRate), 300, 60);
  }
}

TEST(Crossfeed, FoldsSurroundFirst) {
  const S settings{.output = VirtualOutput::kCrossfeed};
  EXPECT_LT(error_db(played(settings, click({0, 0, 1, 0, 1, 0}), "5.1"),
                     played(settings, click({kRoot2, kRootHalf}), "stereo")),
            -100);
}

TEST(VirtualSurround, PlacesUnlabelledChannelsOrSaysWhatItNeeds) {
  const Layout stereo = Layout::named("stereo");
  for (const char* name : {"5.1", "7.1"}) {
    const Audio in = noise(Layout::named(name).size(), 2000);
    EXPECT_TRUE(render(make_virtualsurround, S{}, in,
                       {kHeadRate, Layout::unpositioned(in.size()), stereo}) ==
                played({}, in, name));
  }
  const Audio in = noise(3, 2000);
  const Format three{kHeadRate, Layout::unpositioned(3), stereo};
  EXPECT_TRUE(render(make_virtualsurround, S{.virtual_positions = "30,-30,lfe"}, in, three) ==
              played({}, in, "2.1"));

  const auto refused = [](const S& settings, const Format& format) {
    return refusal([&] { make_virtualsurround(settings, format); });
  };
  EXPECT_THAT(refused({}, {kHeadRate, Layout::unpositioned(4, Content::kAmbix), stereo}),
              HasSubstr("use ambidecode"));
  EXPECT_THAT(refused({.virtual_positions = "0,9"}, three), HasSubstr("virtual-positions has 2"));
  EXPECT_THAT(refused({.virtual_positions = "0,x,9"}, three),
              HasSubstr("virtual-positions: cannot read \"x\""));
  EXPECT_THAT(refused({}, between("5.1", "quad")), HasSubstr("speakers=stereo"));
  EXPECT_THAT(refused({.sofa = "absent.sofa"}, between("5.1", "stereo")), HasSubstr("absent.sofa"));
  EXPECT_THAT(refused({.output = VirtualOutput::kTransaural},
                      {kRate, stereo, Layout::from_positions("30,31")}),
              HasSubstr("6 degrees"));
}

TEST(VirtualSurround, HoldsLittleMemoryWithItsHead) {
  const double before = heap_bytes();
  const auto effect = make_virtualsurround({}, between("7.1.4", "stereo", 47000));
  EXPECT_LT(heap_bytes() - before, 3e6);
}

}  // namespace
}  // namespace soundstage::test
