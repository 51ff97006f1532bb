#include <gmock/gmock.h>
#include <soundstage/chain.h>

#include "core/fixed_mix.h"
#include "design/routing.h"
#include "dsp/effects/upmix/upmixing.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

TEST(Positions, ReadAlikeHoweverTheyAreTyped) {
  const Layout plain = Layout::placed({{Role::kNone, 30}, {Role::kNone, -30}, {Role::kNone, 0}});
  for (const char* typed : {"30,-30,0", "30, -30, 0", "30 -30 0", "+30.0,\u221230,0",
                            "\ufeff30\t330\r\n0 : 0,", "3e1\u00a0-30 0"}) {
    EXPECT_TRUE(Layout::from_positions(typed) == plain) << typed;
  }
  const Layout full = Layout::from_positions("45:10:2.5 LFE");
  EXPECT_TRUE(full[0] == (Loudspeaker{Role::kNone, 45, 10, 2.5}));
  EXPECT_TRUE(full[1].is_lfe());
}

TEST(Positions, RefusalsQuoteWhatIsWrong) {
  const std::vector<std::pair<const char*, const char*>> table{
      {"30,left,0", "\"left\""},
      {"30,,0", "\"\""},
      {"30,--30,0", "\"--30\""},
      {"30,nan,0", "\"nan\""},
      {"30,-30:91,0", "\"-30:91\" is 91"},
      {"30:0:0,-30,0", "\"30:0:0\" is 0"},
      {"1:2:3:4,0,0", "\"1:2:3:4\""},
      {"30:0:2,-30,0", "\"-30\" has no distance"},
      {"30,-30", "\"30,-30\" has 2 entries"},
      {"30,-30,lfe", "entry 3"}};
  for (const auto& row : table) {
    EXPECT_THAT(refusal([&] { Layout::named("3.0").moved_to(row.first); }), HasSubstr(row.second));
  }
}

TEST(Positions, NearerLoudspeakersAreDelayedAndTurnedDown) {
  const Format format{kRate, Layout::named("stereo"),
                      Layout::named("stereo").moved_to("30:0:3.43,-30:0:1.715")};
  const auto chain =
      make_chain(std::make_unique<FixedMix<ChainSettings>>(Matrix::identity(2), kRate), {}, format);
  const Audio out = render(*chain, {impulse(1000), impulse(1000)}, 2);
  EXPECT_TRUE(out[0] == impulse(1000));
  EXPECT_TRUE(out[1] == impulse(1000, 240, 0.5F));  // 1.715 m takes 5 ms
}

TEST(Positions, UpmixFindsItsLoudspeakersByAngleInAnyOrder) {
  const Format format{kRate, Layout::named("stereo"),
                      Layout::from_positions("-120,0,lfe,35,115,-28")};
  for (const auto& [angle, channel] :
       {std::pair<double, std::size_t>{0, 3}, {45, 1}, {90, 5}, {-30, 4}, {-60, 0}}) {
    EXPECT_LT(
        leak_db(render(make_upmix, UpmixSettings{}, pan(voice(kRate), angle), format), {channel}),
        -30)
        << angle;
  }
}

TEST(Positions, ADoorOrARaisedCentreStaysInTheFrontStage) {
  const std::vector<std::pair<const char*, std::vector<std::size_t>>> table{
      {"35,-70,-30", {0, 2, 1}},
      {"35,-70,-30,lfe,130,-150", {0, 2, 1}},
      {"35,-70,0,-40", {0, 2, 3, 1}},
      {"45,-70", {0, 1}},
      {"75,-75,0", {0, 2, 1}},
      {"30,-30,0:25", {0, 2, 1}},
      {"30,-30,0:-25,lfe,110,-110", {0, 2, 1}},
      {"30,-30,0:25,110,-110,45:45,-45:45", {0, 2, 1}},
      // These are surrounds and heights.
      {"30,-30,80,-80", {0, 1}},
      {"30,-30,85,-100", {0, 1}},
      {"30,-30,0,80,-80", {0, 2, 1}},
      {"30,-30,0:60", {0, 1}},
      {"30,-30,30:30", {0, 1}},
      {"30,-30,0,0:30", {0, 2, 1}},
      {"30,-30,45:30,-45:30", {0, 1}}};
  for (const auto& [positions, fronts] : table)
    EXPECT_EQ(channels_in(Layout::from_positions(positions), Zone::kFront), fronts) << positions;
}

TEST(Positions, ThreeInACarAreLeftCentreAndRight) {
  const Audio in = noise(3, 100);
  const Format format{kRate, Layout::named("3.0"), Layout::from_positions("35,-70,-30")};
  EXPECT_TRUE(render(make_upmix, UpmixSettings{}, in, format) == in);
}

}  // namespace
}  // namespace soundstage::test
