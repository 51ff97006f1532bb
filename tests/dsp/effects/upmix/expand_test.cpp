// Multichannel input: dialogue on a real centre, and filling a larger layout.

#include <gtest/gtest.h>

#include <cmath>

#include "design/routing.h"
#include "dsp/effects/upmix/upmixing.h"
#include "effects/upmix/place/loudspeakers.h"
#include "support/heap.h"

namespace soundstage::test {
namespace {

using Channels = std::vector<std::size_t>;

// Of 7.1.4.
const Channels kRear{4, 5};
const Channels kSides{6, 7};
const Channels kTops{8, 9, 10, 11};

/// Unrelated noise on every channel of 5.1 but the centre and the LFE.
Audio bed(std::size_t frames = kTwoSeconds) {
  Audio audio = pink_noise(6, frames);
  audio[kC] = audio[kLfe] = Wave(frames);
  return audio;
}

Audio mix(const Matrix& gains, const Audio& in) {
  Audio out = silent(gains.rows(), length(in));
  for (std::size_t c = 0; c < in.size(); ++c) {
    std::vector<double> column(gains.rows());
    for (std::size_t row = 0; row < column.size(); ++row) column[row] = gains(row, c);
    out = out + spread(in[c], column);
  }
  return out;
}

TEST(MultichannelUpmix, DialogueIsAGainOnTheCentreAlone) {
  const Audio in = noise(6, kRate / 4);
  for (const bool expand : {false, true}) {
    for (const char* output : {"5.1", "stereo"}) {
      const Format format = between("5.1", output);
      Audio lifted = in;
      lifted[kC] = (std::pow(10, 0.3) * pick(in, {kC}))[0];
      EXPECT_LT(error_db(render(make_upmix, UpmixSettings{.dialogue_db = 6, .expand = expand}, in,
                                format),
                         mix(route(format.input, format.output), lifted)),
                -120);
    }
  }
}

class Expand : public testing::TestWithParam<UpmixMethod> {
 protected:
  static Audio expand(const Audio& in, UpmixSettings settings = {}, const char* input = "5.1",
                      const char* output = "7.1.4") {
    settings.method = GetParam();
    settings.expand = true;
    return render(make_upmix, settings, in, between(input, output));
  }
};

TEST_P(Expand, SendsTheShareOfAmbienceThatHeightNamesAbove) {
  const Audio in = bed();
  for (const double height : {0.3, 0.8}) {
    const Audio out = settled(expand(in, {.height = height}));
    EXPECT_NEAR(share_db(out, kTops), db(height), 0.3);
    EXPECT_NEAR(gain_db(pick(out, kRear), pick(out, kSides)), 0, 0.7);
    EXPECT_NEAR(gain_db(out, settled(in)), 0, 0.1);
    EXPECT_LT(extent(band_gains_db(out, settled(in))), 0.5);
  }
}

TEST_P(Expand, DecorrelatesWhatItMoves) {
  const Audio out = settled(expand(bed()));
  for (const auto& [a, b] : {std::pair{0, 8}, {6, 4}, {6, 10}, {4, 10}}) {
    EXPECT_LT(mean(band_coherence(out[a], out[b])), 0.4) << a << " " << b;
  }
}

TEST_P(Expand, LeavesDirectSoundsAndPutsWhatBothSurroundsShareBehind) {
  const std::vector<std::pair<std::vector<double>, Channels>> cases{
      {{1, 0, 0, 0, 0, 0}, {kL}},    {{0, 0, 0, 0, 0, 1}, {7}},   {{1, 0.4, 0, 0, 0, 0}, {kL, kR}},
      {{1, 0, 0, 0, 1, 0}, {kL, 6}}, {{0, 0, 0, 0, 1, 1}, kRear}, {{0, 0, 0, 0, 1, 0.5}, {4, 5, 6}},
      {{0, 0, 0, 0, 1, -1}, kSides}};
  for (const auto& [gains, wanted] : cases) {
    const Audio in = spread(voice(kRate + kRate / 2), gains);
    const Audio out = settled(expand(in));
    EXPECT_LT(leak_db(out, wanted), -40) << testing::PrintToString(gains);
    EXPECT_NEAR(gain_db(out, settled(in)), 0, 0.05);
  }
}

TEST_P(Expand, KeepsAVoiceDownWhileTheAmbienceRoundItRises) {
  const Audio talker = spread(voice(kTwoSeconds), {1, 0.5, 0, 0, 0, 0});
  const Audio with = expand(talker + 0.3 * bed());
  const Audio against = expand(talker - 0.3 * bed());
  EXPECT_LT(share_db(settled(with + against), kTops), -20);
  EXPECT_GT(share_db(settled(with - against), kTops), db(0.3) - 2);
}

TEST_P(Expand, CopiesTheCentreTheLfeAndFrontsThatGiveNothing) {
  const Audio in = pink_noise(6, kRate / 2);
  EXPECT_TRUE(pick(expand(in), {kC, kLfe}) == pick(in, {kC, kLfe}));
  const Channels front{kL, kR, kC, kLfe};
  EXPECT_TRUE(pick(expand(in, {.height = 0}), front) == pick(in, front));
  EXPECT_TRUE(expand(in, {}, "5.1", "5.1") == in);
}

TEST_P(Expand, StaysInStepAtTheLatencyOfStereoWithRepair) {
  const UpmixSettings settings{.method = GetParam(), .expand = true, .repair = true};
  EXPECT_EQ(make_upmix(settings, between("5.1", "7.1.4"))->latency(),
            make_upmix(settings, between("stereo", "7.1.4"))->latency());
  const Audio in = spread(noise(1, kRate)[0], {0, 0, 0, 0, 1, 1});
  EXPECT_LT(leak_db(settled(expand(in, settings)), kRear), -40);
}

TEST_P(Expand, KeepsPowerOnEveryLayoutThatHoldsTheInputAndFillsIt) {
  for (const NamedLayout& from : kNamedLayouts) {
    for (const NamedLayout& to : kNamedLayouts) {
      const Format format = between(from.name, to.name, kMinRate);
      if (format.input.size() < 3 || !can_hold(format.output, format.input)) continue;
      SCOPED_TRACE(testing::Message() << from.name << " on " << to.name);
      const Audio in = noise(format.input.size(), kMinRate);
      const Audio out =
          render(make_upmix, UpmixSettings{.method = GetParam(), .expand = true}, in, format);
      EXPECT_NEAR(gain_db(out, in), 0, 0.3);
      // Beyond twelve loudspeakers, the same sound is shared among more.
      const double least_db = -20 - db(std::max(1.0, static_cast<double>(out.size()) / 12));
      for (const auto& channels :
           {ambience_around(format.output), ambience_layers(format.output)}) {
        for (const std::size_t c : channels) EXPECT_GT(share_db(out, {c}), least_db) << c;
      }
    }
  }
}

TEST_P(Expand, FillsLoudspeakersGivenByTheirPositions) {
  const Format format{kRate, Layout::named("5.1"),
                      Layout::from_positions("30,-30,0,lfe,100,-100,150,-150,0:90")};
  const Audio out = settled(
      render(make_upmix, UpmixSettings{.method = GetParam(), .expand = true}, bed(), format));
  EXPECT_NEAR(share_db(out, {8}), db(0.3), 0.3);
  EXPECT_NEAR(share_db(out, {6, 7}), share_db(out, {4, 5}), 0.7);
}

TEST_P(Expand, StaysBoundedOnADeadChannelAntiphaseAndExtremeLevels) {
  for (const double right : {0.0, -1.0, 1.0}) {
    for (const double level : {1e-20, 1.0, 1e4}) {
      const Audio in = level * spread(noise(1, kRate / 8)[0], {1, right, 0, 0, 1, right});
      const Audio out = expand(in, {.height = 1});
      EXPECT_TRUE(std::isfinite(energy(out)));
      EXPECT_LT(peak(out), 1.5 * peak(in)) << right << " " << level;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Methods, Expand,
                         testing::Values(UpmixMethod::kSpectral, UpmixMethod::kSteered));

TEST(MultichannelUpmix, MatrixExpandsAsSteeredDoes) {
  const auto by = [](UpmixMethod method) {
    return render(make_upmix, UpmixSettings{.method = method, .expand = true}, bed(kRate / 4),
                  between("5.1", "7.1.4"));
  };
  EXPECT_TRUE(by(UpmixMethod::kMatrix) == by(UpmixMethod::kSteered));
}

TEST(MultichannelUpmix, ExactDownmixFoldsDownAsTheInputDoes) {
  const Layout stereo = Layout::named("stereo");
  for (const char* output : {"6.1", "7.1", "5.1.2", "7.1.4"}) {
    const Format format = between("5.1", output);
    const Audio in = bed(kRate / 2) + spread(voice(kRate / 2), {0, 0, 1, 0, 1, 1});
    const Audio out =
        render(make_upmix, UpmixSettings{.exact_downmix = true, .expand = true}, in, format);
    EXPECT_LT(
        error_db(mix(route(format.output, stereo), out), mix(route(format.input, stereo), in)),
        -110)
        << output;
    EXPECT_GT(gain_db(out - mix(route(format.input, format.output), in), in), -10) << output;
  }
}

TEST(MultichannelUpmix, StateStaysUnderTwoMegabytes) {
  const auto make = [] {
    return make_upmix({.lfe = LfeMode::kRedirect, .expand = true, .repair = true},
                      between("7.1", "7.1.4"));
  };
  make();  // the FFT library keeps its plans
  const double before = heap_bytes();
  const auto effect = make();
  EXPECT_LT(heap_bytes() - before, 2e6);
}

}  // namespace
}  // namespace soundstage::test
