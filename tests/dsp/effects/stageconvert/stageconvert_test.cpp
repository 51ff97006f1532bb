#include <gmock/gmock.h>
#include <soundstage/stageconvert.h>

#include "design/routing.h"
#include "space/front_stage.h"
#include "space/localisation.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using F = StageFormat;
using S = StageConvertSettings;
using testing::HasSubstr;

Layout named(const char* name) {
  return Layout::named(name);
}

Audio convert(const S& settings, const Audio& in, const Layout& input, const Layout& output) {
  return render(make_stageconvert, settings, in, {kRate, input, output});
}

TEST(StageConvert, TheShelfAddsThePublishedAllPassTerm) {
  const struct {
    const char* output;
    std::vector<double> base, swing;
  } published[] = {
      {"3.0", {0.8536, -0.1464, 0.5}, {0.0607, 0.0607, -0.0858}},
      {"4-front", {0.7215, -0.1561, 0.6521, 0.1728}, {0.0708, 0.0708, -0.0485, -0.0485}},
      {"5-front",
       {0.6325, -0.1525, 0.3945, 0.6482, 0.0287},
       {0.0676, 0.0676, -0.0745, -0.0045, -0.0045}},
  };
  const Audio left = spread(impulse(1000), {1, 0});
  for (const auto& row : published) {
    for (const bool shelf : {false, true}) {
      const Audio out = convert({.shelf = shelf}, left, named("stereo"), named(row.output));
      for (const auto& [hertz, allpass] : {std::pair{0, Complex(-1)}, {5000, {0, 1}}, {24000, 1}}) {
        for (std::size_t c = 0; c < out.size(); ++c) {
          const Complex expected = row.base[c] + (shelf ? row.swing[c] : 0) * allpass;
          EXPECT_LT(std::abs(response_at(out[c], hertz) - expected), 1.5e-4)
              << row.output << ", channel " << c << " at " << hertz;
        }
      }
    }
  }
}

TEST(StageConvert, FoldingDownTakesTheShelfOffAgain) {
  const Audio in = noise(2, 2000);
  const Audio wide = convert({.shelf = true}, in, named("stereo"), named("5-front"));
  EXPECT_LT(error_db(convert({.shelf = true}, wide, named("5-front"), named("stereo")), in), -120);
}

TEST(StageConvert, ImproveTurnsTheFrontFromOneDecoderToTheOtherAndLeavesTheRear) {
  for (const auto& [from, to] :
       {std::pair{0x7, 0xc3}, {0x7, 0xc7}, {0xc3, 0xc7}, {0x3f, 0xff}, {0x1c3, 0x1c7}}) {
    const Layout input = Layout::from_mask(from);
    const Layout output = Layout::from_mask(to);
    const std::vector<std::size_t> inputs = channels_in(input, Zone::kFront);
    const std::vector<std::size_t> fronts = channels_in(output, Zone::kFront);
    for (std::size_t place = 0; place < inputs.size(); ++place) {
      Audio in = silent(input.size(), 200);
      in[inputs[place]][0] = 1;
      const Audio out = convert({.improve = true}, in, input, output);
      EXPECT_NEAR(db(energy(pick(out, fronts))), 0, 1e-4);
      for (const auto& [hertz, band] : {std::pair{0, Band::kMiddle}, {24000, Band::kTreble}}) {
        const Matrix gains = improvement_decoder(inputs.size(), fronts.size(), band);
        for (std::size_t f = 0; f < fronts.size(); ++f)
          EXPECT_NEAR(response_at(out[fronts[f]], hertz).real(), gains(f, place), 1e-5) << to;
      }
    }
    Audio rear = noise(input.size(), 200);
    for (const std::size_t c : inputs) rear[c] = Wave(200);
    EXPECT_LT(
        peak(convert({.improve = true}, rear, input, output) - convert({}, rear, input, output)),
        1e-6);
  }
}

TEST(StageConvert, ImproveKeepsThePowerOfChannelsThatDifferInPhase) {
  for (const Layout& output : {named("5-front"), Layout::from_positions("40,14,0,-14,-40"),
                               Layout::from_positions("60 40 20 0 -20 -40 -60")}) {
    for (const Layout& input : {named("3.0"), named("4-front")}) {
      for (std::size_t pair = 0; pair < input.size() * input.size(); ++pair) {
        Audio in = silent(input.size(), 200);
        in[pair / input.size()][0] = in[pair % input.size()][2] = 1;
        if (pair / input.size() == pair % input.size()) continue;
        const Audio out = convert({.improve = true}, in, input, output);
        for (const double hertz : {2000, 5000, 8000}) {
          double power = 0;
          for (const Complex gain : response_at(out, hertz)) power += std::norm(gain);
          EXPECT_NEAR(db(power / 2), 0, 0.001) << output.name() << ", " << pair << " at " << hertz;
        }
      }
    }
  }
}

TEST(StageConvert, SevenTransmissionChannelsCarryACinemasMixWhole) {
  const Layout cinema = Layout::from_mask(0xff);
  const Audio in = noise(8, 100);
  const S send{.to = F::kSurroundTransmission};
  EXPECT_EQ(stageconvert_output(send, cinema).size(), 6U);
  const Audio sent = convert(send, in, cinema, Layout::unpositioned(8));
  EXPECT_TRUE(pick(sent, {0, 1, 2, 3, 4, 7}) == convert(send, in, cinema, Layout::unpositioned(6)));
  const S receive{.from = F::kSurroundTransmission};
  EXPECT_EQ(stageconvert_output(receive, Layout::unpositioned(8)), cinema);
  EXPECT_LT(error_db(convert(receive, sent, Layout::unpositioned(8), cinema), in), -120);
  EXPECT_LT(error_db(convert(receive, pick(sent, {0, 1, 2, 3, 4, 5, 6}), Layout::unpositioned(7),
                             Layout::from_mask(0xf7)),
                     pick(in, {0, 1, 2, 4, 5, 6, 7})),
            -120);
}

TEST(StageConvert, ImproveActsOnlyUpFromThreeOrFourFronts) {
  for (const auto& [from, to] :
       {std::pair{"stereo", "5-front"}, {"3.0", "5.0"}, {"5-front", "4-front"}, {"quad", "3.0"}}) {
    const Audio in = noise(named(from).size(), 100);
    EXPECT_TRUE(convert({.improve = true}, in, named(from), named(to)) ==
                convert({}, in, named(from), named(to)))
        << from;
  }
}

TEST(StageConvert, AWideStageGetsTheFrontByPreservationAndKeepsTheRear) {
  const Layout room = Layout::from_positions("60 40 20 0 -20 -40 -60 lfe 110 -110");
  for (const char* input : {"5.1", "7.1"}) {
    const Audio in = noise(named(input).size(), 100);
    const Audio five = convert({}, in, named(input), named("5.1"));
    const Audio out = convert({}, in, named(input), room);
    EXPECT_LT(error_db(pick(out, {7, 8, 9}), pick(five, {3, 4, 5})), -120);
    EXPECT_NEAR(gain_db(out, five), 0, 1e-4);
    for (std::size_t c = 0; c < 7; ++c) EXPECT_GT(share_db(out, {c}), -20);
  }
}

TEST(StageConvert, BetweenLayoutsThatAreNoFormatOnlyTheFrontIsWidened) {
  const Audio in = noise(8, 100);
  const Audio out =
      convert({}, in, named("7.1"), Layout::from_positions("45 20 0 -20 -45 lfe 135 -135 90 -90"));
  EXPECT_TRUE(pick(out, {5, 6, 7, 8, 9}) == pick(in, {3, 4, 5, 6, 7}));
  EXPECT_NEAR(gain_db(out, in), 0, 1e-4);
  for (std::size_t c = 0; c < 5; ++c) EXPECT_GT(share_db(out, {c}), -20);
}

TEST(StageConvert, WhatNeedsNoConversionPassesBitForBit) {
  std::vector<Layout> layouts{Layout::unpositioned(4), Layout::unpositioned(kMaxChannels)};
  for (const NamedLayout& each : kNamedLayouts) layouts.push_back(Layout::from_mask(each.mask));
  for (const Layout& layout : layouts) {
    const Audio in = noise(layout.size(), 100);
    EXPECT_EQ(stageconvert_output({}, layout), layout);
    EXPECT_TRUE(convert({.shelf = true}, in, layout, layout) == in) << layout.name();
  }
  const Audio surround = noise(6, 100);
  EXPECT_TRUE(convert({}, surround, named("5.1-side"), named("5.1")) == surround);
  const Audio eight = noise(8, 100);
  Audio with_silent_heights = eight;
  with_silent_heights.resize(12, Wave(100));
  EXPECT_TRUE(convert({}, eight, named("7.1"), named("7.1.4")) == with_silent_heights);
}

TEST(StageConvert, TheLfeGoesBesideTheMatrixOrIsDropped) {
  const Audio in = noise(6, 100);
  const Audio mains = convert({}, pick(in, {0, 1, 2, 4, 5}), named("5.0"), named("stereo"));
  EXPECT_TRUE(convert({}, in, named("5.1"), named("2.1")) == Audio({mains[0], mains[1], in[3]}));
  EXPECT_TRUE(convert({}, in, named("5.1"), named("stereo")) == mains);
  EXPECT_EQ(energy(convert({}, mains, named("stereo"), named("5.1"))[3]), 0);
}

TEST(StageConvert, SurroundWithAnLfeComesBackFromAnyFormatThatHoldsIt) {
  const Audio in = noise(6, 100);
  for (const F via : {F::kBef, F::kSurroundTransmission}) {
    const Layout middle = stageconvert_output({.to = via}, named("5.1"));
    const Audio sent = convert({.to = via, .depleted = true}, in, named("5.1"), middle);
    EXPECT_TRUE(sent.at(5) == in[3]);
    EXPECT_EQ(stageconvert_output({.from = via}, middle), named("5.1"));
    EXPECT_LT(error_db(convert({.from = via, .depleted = true}, sent, middle, named("5.1")), in),
              -120);
  }
}

TEST(StageConvert, DepletedTakesEOutOfW) {
  const Audio in = noise(3, 100);
  const Layout be = Layout::unpositioned(4);
  const Audio plain = convert({.to = F::kBe}, in, named("3.0"), be);
  const Audio depleted = convert({.to = F::kBe, .depleted = true}, in, named("3.0"), be);
  EXPECT_LT(error_db(pick(depleted, {0}), pick(plain, {0}) - pick(plain, {3})), -120);
}

TEST(StageConvert, AStatedFormatOverrulesTheInputsMask) {
  for (const auto& [from, label] : {std::pair{F::kB, "2.1"},
                                    {F::kFourFront, "quad"},
                                    {F::kFrontTransmission, "3.1"},
                                    {F::kSurroundTransmission, "5.1"}}) {
    const Audio in = noise(named(label).size(), 100);
    EXPECT_TRUE(convert({.from = from}, in, named(label), named("5.1")) ==
                convert({.from = from}, in, Layout::unpositioned(in.size()), named("5.1")))
        << label;
  }
}

TEST(StageConvert, ALargerLayoutGoesByWayOfFiveLoudspeakers) {
  const Audio in = noise(8, 100);
  const Audio five = convert({}, in, named("7.1"), named("5.1"));
  EXPECT_LT(error_db(pick(five, {4}), pick(in, {4}) + pick(in, {6})), -120);
  EXPECT_LT(error_db(convert({}, in, named("7.1"), named("2.1")),
                     convert({}, five, named("5.1"), named("2.1"))),
            -120);
}

TEST(StageConvert, RealPositionsGetTheirOwnDecoderInTheirOwnOrder) {
  const Layout room = Layout::from_positions("-60 -30 30 60");
  const Audio out = convert({}, spread(impulse(1), {1, 0, 0}), named("3.0"), room);
  std::vector<double> gains;
  for (const Wave& wave : out) gains.push_back(wave[0]);
  const Localisation heard = localise(room, gains);
  EXPECT_GT(heard.energy.azimuth_degrees(), 45);
  EXPECT_NEAR(heard.velocity.azimuth_degrees(), heard.energy.azimuth_degrees(), 1e-3);

  const Audio four = noise(4, 100);
  EXPECT_TRUE(convert({}, four, named("4-front"), room) == pick(four, {1, 3, 2, 0}));
}

TEST(StageConvert, TheUsualOutputLosesNothing) {
  const auto usual = [](F from, std::size_t channels) {
    return stageconvert_output({.from = from}, Layout::unpositioned(channels));
  };
  EXPECT_EQ(usual(F::kFrontTransmission, 4), named("4-front"));
  EXPECT_EQ(usual(F::kSurroundTransmission, 4), named("4.0"));
  EXPECT_EQ(usual(F::kBf, 4), named("quad"));
  EXPECT_EQ(usual(F::kB, 3), Layout::from_mask(0x103));
  EXPECT_EQ(stageconvert_output({.to = F::kThreeFront}, named("5.1")), named("3.1"));
  EXPECT_EQ(stageconvert_output({.to = F::kB}, named("5.1")), Layout::unpositioned(3));
}

TEST(StageConvert, AFormatThatDoesNotFitIsRefusedWithARemedy) {
  const auto why = [](const S& settings, const Layout& input, const Layout& output) {
    return refusal([&] { make_stageconvert(settings, {kRate, input, output}); });
  };
  const Layout stereo = named("stereo");
  const Layout four = Layout::unpositioned(4);
  EXPECT_THAT(why({.from = F::kB}, four, stereo),
              HasSubstr("from is b-format, which has 3 channels, but the input is 4 unpositioned "
                        "channels; change from"));
  EXPECT_THAT(why({.from = F::kThreeTwo}, stereo, stereo), HasSubstr("the input is stereo"));
  EXPECT_THAT(why({.to = F::kFrontTransmission}, stereo, named("mono")),
              HasSubstr("has 2 to 5 channels"));
  EXPECT_THAT(why({.to = F::kFourFront}, stereo, named("quad")), HasSubstr("channel-mask 0xc3"));
  EXPECT_THAT(why({}, Layout::unpositioned(4, Content::kAmbix), stereo), HasSubstr("set from"));
  EXPECT_THAT(why({.to = F::kBFront}, stereo, Layout::unpositioned(3)), HasSubstr("only for from"));
  EXPECT_THAT(why({.side_chain = true}, stereo, stereo), HasSubstr("front-transmission"));
  EXPECT_THAT(why({.from = F::kFrontTransmission, .side_chain = true}, stereo, stereo),
              HasSubstr("has 3 to 6 channels"));
  EXPECT_THAT(why({}, stereo, four), HasSubstr("set to"));
}

}  // namespace
}  // namespace soundstage::test
