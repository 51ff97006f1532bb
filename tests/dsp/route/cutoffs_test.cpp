#include <gmock/gmock.h>

#include "design/units.h"
#include "dsp/property.h"
#include "dsp/route/corrected.h"
#include "space/front_stage.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const double kToLfe = amplitude_from_db(-10);

/// From one feed to each loudspeaker, in the phase of the loudest.
std::vector<double> gains_at(double hertz, std::size_t feed, const char* cutoffs,
                             const Layout& speakers) {
  const auto response = response_at(corrected_click(feed, {.cutoffs = cutoffs}, speakers), hertz);
  const Complex loudest = std::ranges::max(response, {}, [](Complex z) { return std::abs(z); });
  std::vector<double> gains;
  gains.reserve(response.size());
  for (const Complex gain : response) gains.push_back((gain * std::abs(loudest) / loudest).real());
  return gains;
}

auto are(const std::vector<double>& gains, double within = 0.012) {
  return Pointwise(DoubleNear(within), gains);
}

TEST(Cutoffs, ZerosLeaveEveryBit) {
  const Audio in = noise(6, 3000);
  for (const char* cutoffs : {"", "0", "0,0,0,lfe,0,0"})
    EXPECT_TRUE(corrected(in, {.cutoffs = cutoffs, .virtual_bass = 1}, Layout::named("5.1")) == in);
}

TEST(Cutoffs, EachLoudspeakerCrossesOverToTheSubwooferAtItsOwn) {
  const Layout speakers = Layout::named("5.1");
  const char* const cutoffs = "60, 60, 100, 0, 150, 0";
  EXPECT_THAT(gains_at(60, 0, cutoffs, speakers), are({0.5, 0, 0, kToLfe / 2, 0, 0}));
  EXPECT_THAT(gains_at(100, 2, cutoffs, speakers), are({0, 0, 0.5, kToLfe / 2, 0, 0}));
  EXPECT_THAT(gains_at(30, 4, cutoffs, speakers), are({0, 0, 0, kToLfe, 0, 0}));
  EXPECT_THAT(gains_at(30, 5, cutoffs, speakers), are({0, 0, 0, 0, 0, 1}));
  EXPECT_THAT(gains_at(300, 3, cutoffs, speakers), are({0, 0, 0, 1, 0, 0}));
}

TEST(Cutoffs, AllFeedsAddUpFlatAndInOnePhaseWithASubwoofer) {
  EXPECT_TRUE(rc::check([] {
    const Layout speakers = Layout::named(any_of({"2.1", "5.1", "7.1.4", "22.2"}));
    const int rate = any_of({8000, 44100, 96000});
    std::string cutoffs;
    for (const Loudspeaker& speaker : speakers)
      cutoffs += speaker.is_lfe() ? "0 " : any_of({"0 ", "60 ", "80 ", "250 "});
    const double hertz = any_in({20, 600});
    const auto heard = [&](std::size_t feed) {
      const Audio out = corrected_click(feed, {.cutoffs = cutoffs}, speakers, rate);
      Complex sum = 0;
      for (std::size_t c = 0; c < out.size(); ++c)
        sum += response_at(out[c], hertz, rate) / (speakers[c].is_lfe() ? kToLfe : 1);
      return sum * (speakers[feed].is_lfe() ? kToLfe : 1);
    };
    const Complex left = heard(0);
    RC_ASSERT(std::abs(std::abs(left) - 1) < 1e-3);
    RC_ASSERT(std::abs(heard(speakers.size() - 1) - left) < 1e-3);
  }));
}

// US 5,594,800, claim 22.
TEST(Cutoffs, AFrontStageHasFewerLoudspeakersInEachLowerBand) {
  const Layout five = Layout::named("5-front");  // left, right, centre and the inner pair
  const char* const cutoffs = "0,0,200,3000,3000";
  const Matrix up = preservation_decoder(3, 5);
  EXPECT_THAT(gains_at(18000, 3, cutoffs, five), are({0, 0, 0, 1, 0}));
  EXPECT_THAT(gains_at(800, 3, cutoffs, five), are({up(1, 0), up(1, 2), up(1, 1), 0, 0}));

  const Layout three = Layout::named("3.0");
  EXPECT_THAT(gains_at(40, 2, "0,0,200", three), are({0.5, 0.5, 0}));
  EXPECT_THAT(gains_at(40, 0, "0,0,200", three), are({0.854, -0.146, 0}));
  EXPECT_THAT(gains_at(40, 0, "200,200,0", three), are({0, 0, 0.5}));
}

TEST(Cutoffs, OthersHandTheirBassToTheNearestThatCanPlayIt) {
  EXPECT_THAT(gains_at(30, 3, "0,0,0,150,150", Layout::named("5.0")), are({1, 0, 0, 0, 0}));
  EXPECT_THAT(gains_at(30, 3, "0,0,0,150", Layout::named("4.0")), are({0.5, 0.5, 0, 0}));
  EXPECT_THAT(gains_at(30, 1, "0,150", Layout::named("stereo")), are({1, 0}));
  EXPECT_THAT(gains_at(30, 0, "150,150,0,0", Layout::named("quad")), are({0, 0, 1, 0}));
  EXPECT_THAT(gains_at(30, 0, "150,0,0", Layout::unpositioned(3)), are({0, 0.5, 0.5}));
  EXPECT_THAT(gains_at(30, 0, "150", Layout::named("stereo")), are({0, 0}));
}

TEST(Cutoffs, TheSubwooferTakesNothingAbove250HertzOrBelowItsOwnCutoff) {
  const Layout speakers = Layout::named("3.1");
  EXPECT_THAT(gains_at(50, 2, "0,0,4000,0", speakers), are({0, 0, 0, kToLfe}));
  EXPECT_THAT(gains_at(1000, 2, "0,0,4000,0", speakers), are({0.5, 0.5, 0, 0}));
  EXPECT_THAT(gains_at(12, 0, "120,120,120,50", speakers), are({0, 0, 0, 0}));
}

TEST(Cutoffs, ARefusalNamesTheCause) {
  const auto refused = [](const char* cutoffs, const Layout& speakers = Layout::named("5.1")) {
    return refusal([&] { corrected_click(0, {.cutoffs = cutoffs}, speakers); });
  };
  EXPECT_THAT(refused("80,80"), HasSubstr("has 2 entries, but the output is 5.1"));
  for (const char* entry : {"eighty", "-80", "5", "30000", "nan"})
    EXPECT_THAT(refused(entry), HasSubstr(entry));
  EXPECT_THAT(refused("80", Layout::unpositioned(4, Content::kAmbix)), HasSubstr("AmbiX"));
}

}  // namespace
}  // namespace soundstage::test
