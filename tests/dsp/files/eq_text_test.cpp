// speaker-eq and eq-file, by what they do to sound.

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "design/units.h"
#include "dsp/route/corrected.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

double db_at(const Wave& response, double hertz, int rate = kRate) {
  return db(std::norm(response_at(response, hertz, rate)));
}

Wave typed(const std::string& entries, std::size_t channel = 0, int rate = kRate) {
  return corrected_click(channel, {.speaker_eq = entries}, Layout::named("3.0"), rate)[channel];
}

TEST(SpeakerEq, HasTheShapesOfTheCookbook) {
  for (const int rate : {22050, 48000, 192000}) {
    const auto at = [rate](const char* entry, double hertz) {
      return db_at(typed(entry, 0, rate), hertz, rate);
    };
    EXPECT_NEAR(at("1:peak:3000:1:-6", 3000), -6, 0.01);
    // Q sets the width between the points of half the gain.
    EXPECT_NEAR(at("1:peak:100:1:-6", 100 * std::numbers::phi), -3, 0.01);
    EXPECT_NEAR(at("1:low-shelf:200:0.7:8", 10), 8, 0.01);
    EXPECT_NEAR(at("1:low-shelf:200:0.7:8", 200), 4, 0.01);
    EXPECT_NEAR(at("1:high-shelf:500:0.7:-8", 500), -4, 0.01);
    EXPECT_NEAR(at("1:high-shelf:500:0.7:-8", 9000), -8, 0.01);
    EXPECT_NEAR(at("1:high-pass:100:2", 100), 6.02, 0.01);
    EXPECT_NEAR(at("1:low-pass:100:0.5", 100), -6.02, 0.01);
  }
  EXPECT_LT(std::abs(response_at(typed("1:all-pass:100:0.7071"), 100) + 1.0), 1e-3);
}

TEST(SpeakerEq, EntriesAddUpOnTheirOwnChannels) {
  const char* const entries = "all:gain:-2, 2:gain:-1 C:Peak:1000:2:3,3:peak:1000:4:3";
  EXPECT_NEAR(db_at(typed(entries, 0), 1000), -2, 0.01);
  EXPECT_NEAR(db_at(typed(entries, 1), 1000), -3, 0.01);
  EXPECT_NEAR(db_at(typed(entries, 2), 1000), 4, 0.01);
  const Audio in = noise(2, 3000);
  EXPECT_EQ(corrected(in, {.speaker_eq = "1:peak:99:1:3"}, Layout::named("stereo"))[1], in[1]);
}

TEST(SpeakerEq, AFilterAboveTheNyquistFrequencyDoesNotMoveDown) {
  const Wave response = typed("1:peak:9000:1:9, 1:high-shelf:10000:0.7:-9", 0, 16000);
  EXPECT_NEAR(db_at(response, 7500, 16000), 0, 0.01);
}

TEST(SpeakerEq, ComesAfterTheCrossoversAndAheadOfTheLimiter) {
  const Layout speakers = Layout::named("2.1");
  const Audio out = corrected_click(0, {.cutoffs = "200", .speaker_eq = "lfe:gain:4"}, speakers);
  EXPECT_NEAR(db_at(out[2], 30), -6, 0.02);
  EXPECT_NEAR(peak(corrected(noise(3, 9000), {.speaker_eq = "all:gain:40"}, speakers)), 1, 1e-3);
}

TEST(SpeakerEq, ARefusalQuotesTheEntry) {
  for (const auto& [entry, cause] : {std::pair{"4:gain:1", "from 1 to 3"},
                                     {"0:gain:1", "from 1 to 3"},
                                     {"1:bell:100:1:3", "the kinds are"},
                                     {"1:peak:100:1", "channel:peak:hertz:q:dB"},
                                     {"1:peak:100:0:3", "q must be"},
                                     {"1:peak:1k:1:3", "the frequency must be"},
                                     {"1:gain:nan", "the gain must be"},
                                     {"loud", "an entry is"}}) {
    const std::string list = std::string("1:gain:1,") + entry;
    EXPECT_THAT(refusal([&] { typed(list); }), AllOf(HasSubstr(entry), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal([] { typed("2:peak:99:1:40, 2:peak:99:1:40"); }),
              HasSubstr("channel 2 a boost of 80 dB"));
}

class EqFile : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_ / "more"); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string save(const std::string& name, const std::string& text) const {
    std::ofstream(folder_ / name) << text;
    return folder_ / name;
  }

  Wave play(const std::string& text, std::size_t channel = 0, const char* layout = "stereo") const {
    const ChainSettings settings{.eq_file = save("eq.txt", text)};
    return corrected_click(channel, settings, Layout::named(layout))[channel];
  }

  std::string refused(const std::string& text) const {
    return refusal([&] { play(text); });
  }

 private:
  std::filesystem::path folder_ = testing::TempDir() + "eq-" + std::to_string(getpid());
};

TEST_F(EqFile, OfAutoEqIsItsEntries) {
  const Wave response = play(
      "Preamp: -5.5 dB\nFilter 1: ON LSC Fc 105 Hz Gain 5.2 dB Q 0.70\n"
      "Filter 2: ON PK Fc 2750 Hz Gain -3.4 dB Q 2.10\n"
      "Filter 3: ON HSC Fc 10000 Hz Gain -1.5 dB Q 0.70\n");
  EXPECT_EQ(response, typed("1:gain:-5.5 1:low-shelf:105:0.7:5.2 1:peak:2750:2.1:-3.4 "
                            "1:high-shelf:10000:0.7:-1.5"));
}

TEST_F(EqFile, OfRoomEqWizardReadsAlikeInEveryLocale) {
  const std::string heading =
      "\ufeffFilter Settings file\r\n\r\nRoom EQ V5,31\r\nDated: 03.02.2021 10:11:12\r\n\r\n"
      "Notes:sofa, f\u00fcr zwei\r\nMic: on the left\r\n\r\nEqualiser: Generic\r\n"
      "Channel 1 Feb 3 10:09:08\r\n";
  for (const char* numbers :
       {"1250 Hz  Gain  -4.50 dB  Q  2.500", "1.250 Hz  Gain  -4,5 dB  Q  2,50",
        "1,250 Hz Gain -4.5 dB Q 2.5", "1\u00a0250 Hz Gain \u22124,5 dB Q 2,5",
        "1250H z\tGain -4.5dB Q2.5 # a dip", "1,250.0 Hz Q 2.5 Gain -4.5 dB",
        "1250.000 Hz Gain -4.5 dB Q 2.5", "1.25 kHz Gain -4.5 dB Q 2.5 T60 target 300 ms"}) {
    EXPECT_EQ(play(heading + "Filter  1: ON  PK       Fc   " + numbers +
                   "\r\nFilter  2: OFF PK Fc 90 Hz Gain 9 dB Q 1\r\nFilter  3: ON  None   \r\n"),
              typed("1:peak:1250:2.5:-4.5"))
        << numbers;
  }
}

TEST_F(EqFile, EachTypeHasItsShape) {
  struct Point {
    const char* filter;
    double hertz;
    double db;
  };
  for (const Point& point : std::initializer_list<Point>{
           {"PEQ Fc 200 Hz Gain 8 dB BW Oct 1", 200 * kRoot2, 4},
           {"Modal Fc 60 Hz Gain -8 dB Q 3", 60, -8},
           {"LP Fc 500 Hz", 500, -3.01},
           {"LP Q Fc 500 Hz Q 2", 500, 6.02},
           {"HPQ Fc 500 Hz Q 0.5", 500, -6.02},
           {"LP1 Fc 100 Hz", 300, -10},
           {"HP1 Fc 300 Hz", 100, -10},
           {"BP Fc 100 Hz Q 1", 100 * std::numbers::phi, -3.01},
           {"NO Fc 600 Hz", 610.08, -3.01},
           {"Notch Q Fc 100 Hz Q 1", 100 * std::numbers::phi, -3.01},
           {"All pass Fc 100 Hz Q 1", 100, 0},
           {"LS Fc 300 Hz Gain 6 dB", 300, 3},
           {"HS Q Fc 300 Hz Gain 6 dB Q 0.9", 300, 3},
           {"LSC 9 dB Fc 300 Hz Gain 6 dB", 300, 3},
           // From its edge, a shelf takes so long at its slope to reach half its gain.
           {"LS 6dB Fc 100 Hz Gain 12.04 dB", 200, 6.02},
           {"HS 12dB Fc 400 Hz Gain -12.04 dB", 200 * kRoot2, -6.02},
           {"LS Fc 100 Hz Gain 12.04 dB Q 0.7071", 100 * kRoot2, 6.02},
           {"L-T Fc 60 Hz Q 0.9 Fp 30 Qp 0.5", 0, 12.04}}) {
    EXPECT_NEAR(db_at(play(std::string("Filter: ON ") + point.filter), point.hertz), point.db, 0.03)
        << point.filter;
  }
}

TEST_F(EqFile, SelectsChannelsAndIncludesOtherFiles) {
  save("more/h\u00f6he.txt", "Preamp: -1 dB\nChannel: SL\nPreamp: -2 dB\n");
  const std::string text =
      "Device: Speakers\nStage: post-mix\nPreamp: -4 dB\nGraphicEQ: 25 0; 40 0\n# Channel: R\n"
      "Channel: L 3 c\nInclude: more\\h\u00f6he.txt\nPreamp: -8 dB\n"
      "Channel: SUB\nDelay: 2 ms\nDelay: 4 samples\nChannel: all\nPreamp: 0,5 dB";
  const std::vector<double> wanted{-12.5, -3.5, -12.5, -3.5, -5.5, -3.5};
  for (std::size_t c = 0; c < wanted.size(); ++c)
    EXPECT_NEAR(db(square(play(text, c, "5.1")[c == 3 ? 100 : 0])), wanted[c], 1e-3) << c;
}

TEST_F(EqFile, ALineThatCannotBeHonouredIsNamed) {
  for (const auto& [line, cause] : {
           std::pair{"Convolution: room.wav", "cannot be played"},
           {"Copy: L=R", "cannot be played"},
           {"If: sampleRate == 48000", "cannot be played"},
           {"GraphicEQ: 20 0; 40 -3", "ParametricEQ.txt"},
           {"Device: Microphone", "several devices"},
           {"Stage: capture", "not for playback"},
           {"Channel: L C", "stereo, which has no channel \"c\""},
           {"Include: absent.txt", "absent.txt: cannot be read"},
           {"Include: eq.txt", "include itself"},
           {"Filter: ON IIR Order 1 Coefficients 1 0 1 0", "\"iir\""},
           {"Filter: PK Fc 100 Hz Gain 1 dB Q 1", "ON or OFF"},
           {"Filter: ON PK Fc 100 Hz Gain 1 dB", "needs a Q"},
           {"Filter: ON PK Fc 100 Hz Q 1", "needs a gain"},
           {"Filter: ON LP", "needs a frequency"},
           {"Filter: ON PK Fc 100 Hz Gain nan dB Q 1", "Gain must be a number"},
           {"Filter: ON PK Fc 100 Hz Gain 1 dB BW/60 4", "\"bw/60 4\""},
           {"Fliter 1: ON PK Fc 100 Hz Gain 1 dB Q 1", "is not a command"},
           {"Preamp -3 dB", "is not a command"},
           {"Premap: -3 dB", "is not a command"},
           {"Delay: 3", "ms or samples"},
       }) {
    EXPECT_THAT(refused(std::string("Preamp: -1 dB\n\n") + line),
                AllOf(HasSubstr("eq.txt, line 3: "), HasSubstr(cause)));
  }
  EXPECT_THAT(refused("frequency,raw\n20,-3.5\n"), HasSubstr("has no Filter or Preamp line"));
}

}  // namespace
}  // namespace soundstage::test
