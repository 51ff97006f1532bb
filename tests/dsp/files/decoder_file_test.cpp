#include "files/decoder_file.h"

#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "design/text.h"
#include "design/units.h"
#include "space/harmonics.h"
#include "space/localisation.h"
#include "support/matrices.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A square, listed clockwise from the rear left.
const std::string kSquare = R"(/version 3
/dec/chan_mask b
/dec/freq_bands 2
/dec/speakers 4
/dec/coeff_scale sn3d
/opt/nfeff_comp input
/opt/delay_comp on
/opt/xover_freq 500
/opt/xover_ratio 0
/speakers/{
add_spkr LB 2 135 0 system:playback_1
add_spkr LF 3 45 0  # by the door
add_spkr RF 2 -45 0
add_spkr RB 2 225 0
/}
/lfmatrix/{
order_gain 1 1
add_row 0.25 0.5 -0.5
add_row 0.25 0.5 0.5
add_row 0.25 -0.5 0.5
add_row 0.25 -0.5 -0.5
/}
/hfmatrix/{
order_gain 2 0.5 0 0
add_row 0.25 0.5 -0.5
add_row 0.25 0.5 0.5
add_row 0.25 -0.5 0.5
add_row 0.25 -0.5 -0.5
/}
/end
)";

const std::string kPair = R"({"Decoder": {
"ExpectedInputNormalization": "sn3d",
"Weights": "none", "WeightsAlreadyApplied": false,
"Matrix": [[0.5, -0.25, 0, 0.5],
           [0.5, 0.25, 0, 0.5]],
"Routing": [2, 1], "SubwooferChannel": 3},
"LoudspeakerLayout": {"Loudspeakers": [
{"Azimuth": 0, "Elevation": -90, "IsImaginary": true, "Channel": 1},
{"Azimuth": 30, "Elevation": 0, "Radius": 2, "Channel": 1, "Gain": 0.5},
{"Azimuth": -30, "Elevation": 0, "Radius": 3, "Channel": 2}]}}
)";

std::string with(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

DecoderFile parse(const std::string& text) {
  return DecoderFile::parse(text, "room");
}

FittedDecoder fitted(const std::string& text) {
  const DecoderFile file = parse(text);
  return file.fit(file.usual_output());
}

/// One band, with the same row for a loudspeaker at each azimuth.
std::string one_band(const std::string& settings, const std::vector<int>& azimuths,
                     const std::string& row) {
  std::string speakers;
  std::string rows;
  for (const int azimuth : azimuths) {
    speakers += "add_spkr S 2 " + std::to_string(azimuth) + " 0\n";
    rows += "add_row " + row + "\n";
  }
  return settings + "\n/dec/freq_bands 1\n/dec/speakers " + std::to_string(azimuths.size()) +
         "\n/speakers/{\n" + speakers + "/}\n/matrix/{\n" + rows + "/}\n/end";
}

DecoderFile ring(const std::vector<int>& azimuths) {
  return parse(one_band("/version 3\n/dec/chan_mask b\n/dec/coeff_scale n3d", azimuths, "1 1 1"));
}

std::vector<double> each(const Layout& layout, double Loudspeaker::*field) {
  std::vector<double> values;
  for (const Loudspeaker& speaker : layout) values.push_back(speaker.*field);
  return values;
}

TEST(DecoderFile, AmbDecPutsSourcesWhereTheyBelong) {
  const FittedDecoder decoder = fitted(kSquare);
  EXPECT_EQ(parse(kSquare).usual_output().name(), "quad");
  EXPECT_THAT(each(decoder.speakers, &Loudspeaker::distance_metres), ElementsAre(3, 2, 2, 2));
  EXPECT_EQ(decoder.crossover_hertz, 500);
  EXPECT_EQ(decoder.near_field, NearField::kInput);
  for (const double azimuth : {0, 20, 100, -150}) {
    const std::vector<double> field = harmonics(1, Vector3::toward(azimuth));
    std::vector<double> gains(4);
    for (std::size_t r = 0; r < 4; ++r) {
      for (std::size_t c = 0; c < 4; ++c) gains[r] += decoder.high(r, c) * field[c];
    }
    EXPECT_NEAR(localise(decoder.speakers, gains).energy.azimuth_degrees(), azimuth, 1e-9);
  }
}

TEST(DecoderFile, OrderGainsAndHalfTheRatioGoToEachBand) {
  const FittedDecoder decoder = fitted(with(kSquare, "ratio 0", "ratio 6"));
  EXPECT_DOUBLE_EQ(decoder.low(0, 0), 0.25 * amplitude_from_db(-3));
  EXPECT_DOUBLE_EQ(decoder.high(0, 0), 0.5 * amplitude_from_db(3));
  EXPECT_DOUBLE_EQ(decoder.high(0, 1), 0.25 * amplitude_from_db(3));
}

TEST(DecoderFile, OldVersionsHaveFumaOrderAndTheThirdHasAcn) {
  const double uv = 2 / std::sqrt(3);
  const Matrix expected{{kRootHalf, 3, 4, 2, 6 * uv, 0, 0, 0, 5 * uv}};
  const std::string orders = "\n/dec/hor_order 2\n/dec/ver_order 1\n/dec/coeff_scale fmset";
  for (const std::string& text :
       {one_band("/version 1" + orders, {0}, "1 2 3 4 5 6"),
        one_band("/version 2" + orders, {0}, "1 2 3 4 5 6"),
        one_band("/version 3\n/dec/chan_mask 11f\n/dec/coeff_scale fuma", {0}, "1 3 4 2 6 5")}) {
    EXPECT_LT(distance(fitted(text).high, expected), 1e-12) << text;
    EXPECT_TRUE(fitted(text).low == fitted(text).high);
  }
  EXPECT_DOUBLE_EQ(ring({0}).high(0, 1), std::sqrt(3));
}

TEST(DecoderFile, PlaceholderAndUncompensatedDistancesAreUnknown) {
  for (const std::string& text :
       {with(kSquare, "LF 3", "LF 0.02"),
        with(with(kSquare, "comp on", "comp off"), "comp input", "comp none"), kPair}) {
    EXPECT_THAT(each(fitted(text).speakers, &Loudspeaker::distance_metres), testing::Each(0));
  }
}

TEST(DecoderFile, ASubwooferRowGoesToTheLfeIfThereIsOne) {
  const std::string five = with(with(kSquare, "speakers 4", "speakers 5"), "-0.5 -0.5\n",
                                "-0.5 -0.5\nadd_row 0.5 0 0\n");
  const DecoderFile file = parse(with(five, "225 0\n", "225 0\nadd_spkr B 0.02 0 0\n"));
  EXPECT_EQ(file.usual_output().mask(), 0x3b);
  const FittedDecoder decoder = file.fit(Layout::named("5.1"));
  EXPECT_EQ(decoder.low(3, 0), 0.5);
  EXPECT_THAT(each(decoder.speakers, &Loudspeaker::distance_metres), ElementsAre(3, 2, 0, 0, 2, 2));
  EXPECT_TRUE(file.fit(Layout::named("quad")).low == fitted(kSquare).low);
}

TEST(DecoderFile, LoudspeakersPairOffWithTheNearestChannels) {
  const auto azimuths = [](const DecoderFile& file, const Layout& output) {
    return each(file.fit(output).speakers, &Loudspeaker::azimuth_degrees);
  };
  const DecoderFile five = ring({110, 30, 0, -30, -110});
  EXPECT_EQ(five.usual_output().name(), "5.0");
  EXPECT_THAT(azimuths(five, Layout::named("5.1")), ElementsAre(30, -30, 0, 0, 110, -110));
  EXPECT_THAT(azimuths(five, Layout::unpositioned(5)), ElementsAre(110, 30, 0, -30, -110));
  // The centre is nearest to all three.
  EXPECT_THAT(azimuths(ring({5, 10, -2}), Layout::named("3.0")), ElementsAre(10, -2, 5));
  EXPECT_THAT(azimuths(ring({-90, 90}), Layout::named("stereo")), ElementsAre(90, -90));
  EXPECT_TRUE(ring({0, 90, 180, -90}).usual_output() == Layout::unpositioned(4));

  EXPECT_THAT(refusal([&] { five.fit(Layout::named("quad")); }), HasSubstr("make it 5.0"));
  EXPECT_THAT(refusal([&] { five.fit(Layout::named("5-front")); }), HasSubstr("no free channel"));
  EXPECT_THAT(refusal([&] { five.fit(Layout::unpositioned(4)); }), HasSubstr("needs 5 channels"));
}

TEST(DecoderFile, IemRowsFollowTheirRouting) {
  const Matrix expected{{0.5, 0.25, 0, 0.5}, {0.5, -0.25, 0, 0.5}, {0, 0, 0, 0}};
  for (const std::string& text : {kPair, with(kPair, "LoudspeakerLayout", "Unused")}) {
    EXPECT_EQ(parse(text).usual_output().name(), "2.1");
    EXPECT_TRUE(fitted(text).high == expected);
  }
  const DecoderFile bare =
      parse(with(with(kPair, "LoudspeakerLayout", "Unused"), "[2, 1]", "[4, 1]"));
  EXPECT_THAT(refusal([&] { bare.fit(Layout::named("5.1")); }), HasSubstr("which is the LFE"));
}

TEST(DecoderFile, IemWeightsAreAppliedOnce) {
  const auto x_gain = [](const std::string& text) { return fitted(text).high(0, 3); };
  // IEM makes up 0.51 dB and 0.88 dB at first order.
  EXPECT_NEAR(x_gain(with(kPair, "none", "maxrE")), 1.0611 * 0.5 / std::sqrt(3), 1e-4);
  EXPECT_NEAR(x_gain(with(kPair, "none", "inPhase")), 1.1067 * 0.5 / 3, 1e-4);
  EXPECT_NEAR(x_gain(with(with(kPair, "none", "maxrE"), "false", "true")), 1.0611 * 0.5, 1e-4);
  EXPECT_NEAR(x_gain(with(kPair, "sn3d", "n3d")), 0.5 * std::sqrt(3), 1e-12);
}

TEST(DecoderFile, IemWeightsAreThoseOfTheInputsOrder) {
  const std::string second = with(with(kPair, "0.5]", "0.5, 0, 0, 0, 0, 0.5]"), "none", "maxrE");
  const auto gains = [](const std::string& text, int input_order) {
    return parse(text).fit(Layout::named("2.1"), input_order).high;
  };
  const double level = 0.5 * 1.0611 * std::pow(3 / 2.0, 0.25);
  EXPECT_NEAR(gains(second, 1)(0, 0), level, 1e-4);
  EXPECT_NEAR(gains(second, 1)(0, 3), level * 0.5774, 1e-4);
  EXPECT_NEAR(gains(second, 2)(0, 3) / gains(second, 2)(0, 0), 0.7746, 1e-4);
  EXPECT_TRUE(gains(second, 5) == gains(second, 2));
  EXPECT_NEAR(gains(with(second, "false", "true"), 1)(0, 3), level * 0.5774 / 0.7746, 1e-4);
}

TEST(DecoderFile, ADecoderWithoutAnglesIsKnownByWhereItPutsSources) {
  // Each row gathers the directions that are nearest to its loudspeaker, as all-round decoders do.
  const Layout five = Layout::named("5.0");
  Matrix rows(5, channels_of_order(5));
  for (const auto& [direction, weight] : sphere_quadrature(20)) {
    const std::vector<double> field = harmonics(5, direction);
    const auto nearness = [toward = direction](const Loudspeaker& each) {
      return dot(toward, Vector3::toward(each.azimuth_degrees));
    };
    const auto nearest = std::max_element(
        five.begin(), five.end(), [&](auto& a, auto& b) { return nearness(a) < nearness(b); });
    for (std::size_t c = 0; c < field.size(); ++c) {
      // Sources below the loudspeakers count for more, which turns every row well downward.
      rows(nearest - five.begin(), c) +=
          (direction.z < -0.5 ? 4 : 1) * weight * (2 * order_of_channel(c) + 1) * field[c];
    }
  }
  std::string text = R"({"Decoder": {"ExpectedInputNormalization": "sn3d", "Weights": "maxrE",
      "SubwooferChannel": 4, "Routing": [1, 2, 3, 5, 6], "Matrix": [)";
  for (std::size_t i = 0; i < rows.values().size(); ++i) {
    text += i == 0 ? "[" : i % rows.columns() == 0 ? "], [" : ", ";
    text += std::to_string(std::lround(1e6 * rows.values()[i])) + "e-6";
  }
  text += "]]}}";
  EXPECT_EQ(parse(text).usual_output().name(), "5.1");
  EXPECT_EQ(parse(with(text, "[1, 2, 3,", "[1, 3, 2,")).usual_output().mask(), 0);
}

TEST(DecoderFile, ALayoutAloneHasNoMatrix) {
  const FittedDecoder layout = fitted(with(kPair, "Decoder", "Unused"));
  EXPECT_EQ(layout.high.rows(), 0);
  EXPECT_THAT(each(layout.speakers, &Loudspeaker::distance_metres), ElementsAre(2, 3));
  EXPECT_THAT(layout.trims, ElementsAre(0.5, 1));
}

TEST(DecoderFile, ReadsAlikeHoweverItIsSaved) {
  for (const std::string& text : {kSquare, kPair}) {
    std::string upper;
    for (const char c : text) upper += static_cast<char>(std::toupper(c));
    for (const std::string& saved :
         {"\ufeff" + text, with(text, "\n", "\r\n"), with(text, "\n", "\r"),
          with(text, "\n", "\n \n"), with(text, " ", "\t"), with(text, " ", "\u00a0"),
          with(text, "-", "\u2212"), upper, text::lower_case(text)}) {
      EXPECT_TRUE(fitted(saved).high == fitted(text).high) << saved;
      EXPECT_TRUE(fitted(saved).speakers == fitted(text).speakers) << saved;
    }
  }
}

TEST(DecoderFile, RefusalsGiveTheNameLineAndCause) {
  const std::vector<std::pair<std::string, const char*>> table{
      {"", "line 1: the file is empty"},
      {with(kSquare, "version 3", "version 4"), "line 1: /version is 4"},
      {with(kSquare, "mask b", "mask x"), "line 2: \"x\" is not a hexadecimal"},
      {with(kSquare, "sn3d", "maxn"), "line 5: /dec/coeff_scale is \"maxn\""},
      {with(kSquare, "speakers 4", "speakers 5"), "line 10: /speakers/{ has 4 rows"},
      {with(with(kSquare, "0.25", "0,25"), "\n", "\r\n"), "line 18: \"0,25\" is not a number"},
      {with(kSquare, "0.25", "nan"), "line 18: \"nan\""},
      {with(kSquare, "0.25", "1e9"), "line 18: a gain is 1e+09"},
      {with(kSquare, "0.25 ", ""), "line 18: add_row has 2 gains"},
      {with(kSquare, "/end\n", ""), "line 29: the file stops before /end"},
      {one_band("", std::vector<int>(65), "1"), "line 69: there are more than 64"},
      {with(kPair, "false,", "false"), "line 4: broken JSON"},
      {with(kPair, "-0.25", "1e999"), "line 4: broken JSON: a number is too large"},
      {with(kPair, " 0.25", " \"a\""), "line 5: expected a number in \"matrix\""},
      {with(kPair, "[2, 1]", "[2, 2\n]"), "line 6: channel 2 is used twice"},
      {with(kPair, "[2, 1]", "[2, 5]"), "line 6: the layout has no real loudspeaker on channel 5"},
      {with(kPair, "\"Azimuth\": 30,", ""), "line 9: this object has no \"Azimuth\""},
      {with(kPair, "\"Routing\"", "\"MATRIX\""), "line 6: \"matrix\" is given twice"},
      {std::string("\xff\xfe{\0", 4), "line 1: this is UTF-16"},
      {"[" + with(std::string(20001, '0'), "0", "0,"), "line 1: there are more than 20000 values"},
      {std::string(33, '['), "line 1: the JSON is nested deeper than 32"}};
  for (const auto& row : table) {
    EXPECT_THAT(refusal([&] { parse(row.first); }), HasSubstr(std::string("room, ") + row.second));
  }
}

TEST(DecoderFile, OnlySmallOrdinaryFilesAreRead) {
  const std::string path = testing::TempDir() + "decoder-" + std::to_string(getpid());
  const auto why = [&path] { return refusal([&] { DecoderFile::read(path); }); };
  EXPECT_THAT(why(), HasSubstr(path + ": cannot be read"));
  std::filesystem::create_directory(path);
  EXPECT_THAT(why(), HasSubstr("is a folder"));
  std::filesystem::remove(path);
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  EXPECT_THAT(why(), HasSubstr("is a pipe"));
  std::filesystem::remove(path);
  std::ofstream(path) << kSquare;
  EXPECT_TRUE(DecoderFile::read(path).high == parse(kSquare).high);
  std::filesystem::resize_file(path, (16 << 20) + 1);
  EXPECT_THAT(why(), HasSubstr("larger than 16 MB"));
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace soundstage::test
