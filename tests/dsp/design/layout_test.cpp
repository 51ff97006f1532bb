#include <gmock/gmock.h>

#include "design/routing.h"
#include "design/units.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

std::vector<double> azimuths_of(const Layout& layout) {
  std::vector<double> azimuths;
  for (const Loudspeaker& each : layout) azimuths.push_back(each.azimuth_degrees);
  return azimuths;
}

TEST(Layout, PutsLoudspeakersAtTheirNominalAzimuths) {
  const std::vector<std::pair<const char*, std::vector<double>>> table{
      {"stereo", {30, -30}},
      {"quad", {45, -45, 135, -135}},
      {"5.1", {30, -30, 0, 0, 110, -110}},
      {"5.1-side", {30, -30, 0, 0, 110, -110}},
      {"7.1", {30, -30, 0, 0, 135, -135, 90, -90}},
      {"5.1.4", {30, -30, 0, 0, 110, -110, 30, -30, 110, -110}},
      {"7.1.4", {30, -30, 0, 0, 135, -135, 90, -90, 45, -45, 135, -135}},
      {"4-front", {50, -50, 16.667, -16.667}},
      {"5-front", {54, -54, 0, 27, -27}},
      {"7.0.2", {30, -30, 0, 135, -135, 90, -90, 45, -45}},
      {"9.1.6", {30, -30, 0, 0, 135, -135, 90, -90, 45, -45, 135, -135, 90, -90, 60, -60}},
      {"22.2", {60, -60, 0, 0, 135, -135, 30, -30, 180, 0, 90, -90,
                45, -45, 0, 0, 135, -135, 90, -90, 180, 0, 45, -45}},
  };
  for (const auto& [name, expected] : table)
    EXPECT_THAT(azimuths_of(Layout::named(name)), Pointwise(DoubleNear(0.001), expected)) << name;
}

TEST(Layout, GivesEachPairOfAnUnnamedMaskItsOwnPlace) {
  const std::vector<std::pair<std::uint64_t, std::vector<double>>> table{
      {0xc000037, {30, -30, 0, 135, -135, 110, -110}},              // rears and surrounds
      {0xc000c07, {30, -30, 0, 90, -90, 110, -110}},                // sides and surrounds
      {0x30030037, {30, -30, 0, 110, -110, 135, -135, 110, -110}},  // top rears and top surrounds
      {0xcf7, {30, -30, 0, 135, -135, 15, -15, 90, -90}},           // the ring of system G
      {0xf7, {54, -54, 0, 110, -110, 27, -27}},                     // Gerzon's 5:2
  };
  for (const auto& [mask, expected] : table)
    EXPECT_EQ(azimuths_of(Layout::from_mask(mask)), expected) << std::hex << mask;
}

TEST(Layout, ReadsAStreamsCountAndMask) {
  EXPECT_EQ(Layout::of_stream(1, 0).name(), "mono");
  EXPECT_EQ(Layout::of_stream(2, 0).name(), "stereo");
  EXPECT_EQ(Layout::of_stream(6, 0xc0f).name(), "5.1-side");
  EXPECT_EQ(Layout::of_stream(6, 0x3).name(), "6 unpositioned channels");
  EXPECT_EQ(Layout::of_stream(9, 0x1ff).name(), "9 channels with mask 0x1ff");
}

TEST(Layout, RefusesAnUnknownNameAndListsTheKnown) {
  EXPECT_THAT(refusal([] { Layout::named("5.2"); }),
              AllOf(HasSubstr("\"5.2\""), HasSubstr("5.1-side")));
}

TEST(Routing, FoldsDownByBs775) {
  constexpr double kHalf = kRootHalf;
  // Columns: left, right, centre, LFE, left surround, right surround.
  const std::vector<std::pair<const char*, Matrix>> table{
      {"mono", {{kHalf, kHalf, 1, 0, 0.5, 0.5}}},
      {"stereo", {{1, 0, kHalf, 0, kHalf, 0}, {0, 1, kHalf, 0, 0, kHalf}}},
      {"3.0", {{1, 0, 0, 0, kHalf, 0}, {0, 1, 0, 0, 0, kHalf}, {0, 0, 1, 0, 0, 0}}},
      {"4.0",
       {{1, 0, 0, 0, 0, 0}, {0, 1, 0, 0, 0, 0}, {0, 0, 1, 0, 0, 0}, {0, 0, 0, 0, kHalf, kHalf}}},
      {"quad",
       {{1, 0, kHalf, 0, 0, 0}, {0, 1, kHalf, 0, 0, 0}, {0, 0, 0, 0, 1, 0}, {0, 0, 0, 0, 0, 1}}},
  };
  for (const auto& [name, expected] : table) {
    const Matrix gains = route(Layout::named("5.1"), Layout::named(name));
    for (std::size_t i = 0; i < expected.rows() * 6; ++i) {
      EXPECT_NEAR(gains(i / 6, i % 6), expected(i / 6, i % 6), 1e-12) << name << " " << i;
    }
  }
}

/// The azimuth of the one loudspeaker that gets all of a channel.
double lands_at(const Layout& from, Role role, const Layout& to) {
  const Matrix gains = route(from, to);
  for (std::size_t c = 0; c < to.size(); ++c) {
    if (gains(c, from.find(role).value_or(0)) == 1) return to[c].azimuth_degrees;
  }
  return NAN;
}

TEST(Routing, PutsASingleSurroundPairAtTheSidesWhateverItsMask) {
  struct Row {
    std::uint64_t mask;
    Role left;
    Role right;
  };
  const std::vector<Row> sources{
      {0x37, Role::kRearLeft, Role::kRearRight},               // 5.0
      {0xc07, Role::kSideLeft, Role::kSideRight},              //
      {0x3f, Role::kRearLeft, Role::kRearRight},               // 5.1
      {0xc0f, Role::kSideLeft, Role::kSideRight},              //
      {0xc00000f, Role::kSurroundLeft, Role::kSurroundRight},  //
      {0x13f, Role::kRearLeft, Role::kRearRight},              // 6.1
      {0xd0f, Role::kSideLeft, Role::kSideRight},              //
      {0x3303f, Role::kRearLeft, Role::kRearRight},            // 5.1.4
  };
  const char* const room = "30, -30, 0, lfe, 125, -125, 80, -80";
  const std::vector<std::pair<Layout, double>> targets{
      {Layout::named("7.1"), 90},         {Layout::named("7.1.4"), 90},
      {Layout::from_mask(0xc37), 90},     {Layout::named("6.1"), 110},
      {Layout::named("5.1"), 110},        {Layout::named("5.1-side"), 110},
      {Layout::from_positions(room), 80}, {Layout::named("7.1").moved_to(room), 80},
  };
  for (const Row& source : sources) {
    const Layout from = Layout::from_mask(source.mask);
    for (const auto& [to, azimuth] : targets) {
      SCOPED_TRACE(from.name() + " to " + to.name());
      EXPECT_EQ(lands_at(from, source.left, to), azimuth);
      EXPECT_EQ(lands_at(from, source.right, to), -azimuth);
    }
  }
}

TEST(Routing, KeepsARealRearPairBehind) {
  const Layout to = Layout::named("7.1.4");
  for (const std::uint64_t mask : {0x33, 0x3b, 0xc3f}) {
    EXPECT_EQ(lands_at(Layout::from_mask(mask), Role::kRearLeft, to), 135) << mask;
    EXPECT_EQ(lands_at(Layout::from_mask(mask), Role::kRearRight, to), -135) << mask;
  }
}

TEST(Routing, KeepsTheFrontsOfLargeBedsAtTheirAngles) {
  const struct {
    const char* from;
    Role role;
    const char* to;
    double azimuth;
  } table[] = {
      {"5.1", Role::kFrontLeft, "9.1.6", 30},
      {"5.1", Role::kFrontLeft, "22.2", 30},
      {"9.1.6", Role::kFrontLeft, "22.2", 30},
      {"9.1.6", Role::kWideRight, "22.2", -60},
      {"22.2", Role::kFrontLeft, "9.1.4", 60},
      {"22.2", Role::kFrontLeftOfCenter, "9.1.4", 30},
      {"9.1.4", Role::kFrontLeft, "5.1", 30},
      {"9.1.4", Role::kWideLeft, "5.1", 30},
      {"22.2", Role::kFrontRightOfCenter, "stereo", -30},
      {"5-front", Role::kFrontLeft, "22.2", 60},
      {"7.1.4", Role::kTopFrontLeft, "9.1.4", 45},
  };
  for (const auto& [from, role, to, azimuth] : table) {
    EXPECT_EQ(lands_at(Layout::named(from), role, Layout::named(to)), azimuth)
        << from << " to " << to;
  }
}

TEST(Routing, KeepsTwoSurroundPairsApartWhateverTheirRoles) {
  const Layout seven = Layout::named("7.1");
  const Layout no_sides = Layout::from_mask(0xc00003f);
  const Layout no_rears = Layout::from_mask(0xc000c0f);
  EXPECT_EQ(lands_at(no_sides, Role::kSurroundLeft, seven), 90);
  EXPECT_EQ(lands_at(no_sides, Role::kRearLeft, seven), 135);
  EXPECT_EQ(lands_at(no_rears, Role::kSurroundRight, seven), -135);
  EXPECT_EQ(lands_at(no_sides, Role::kSurroundRight, no_rears), -90);
  EXPECT_EQ(lands_at(Layout::named("5.1"), Role::kRearLeft, no_sides), 110);
}

TEST(Routing, SharesAChannelThatIsHalfWayBetweenTwoLoudspeakers) {
  const Matrix gains = route(Layout::named("7.1.6"), Layout::named("7.1.4"));
  for (const std::size_t side : {0, 1}) {
    EXPECT_NEAR(gains(8 + side, 12 + side), kRootHalf, 1e-12);
    EXPECT_NEAR(gains(10 + side, 12 + side), kRootHalf, 1e-12);
  }
}

TEST(Routing, KeepsTwoLfesApartOrJoinsThemAtEqualPower) {
  const Layout from = Layout::named("22.2");
  const Matrix joined = route(from, Layout::named("5.1"));
  EXPECT_NEAR(joined(3, 3), kRootHalf, 1e-12);
  EXPECT_NEAR(joined(3, 9), kRootHalf, 1e-12);
  const Matrix apart = route(from, Layout::from_positions("30, -30, lfe, lfe"));
  EXPECT_EQ(apart(2, 3), 1);
  EXPECT_EQ(apart(3, 9), 1);
}

TEST(Routing, LosesNoFullRangeChannelOfAnyMask) {
  for (int bit = 0; bit <= static_cast<int>(Role::kTopSurroundRight); ++bit) {
    const Layout from = Layout::from_mask(std::uint64_t{1} << bit);
    for (const NamedLayout& to : kNamedLayouts) {
      const Matrix gains = route(from, Layout::from_mask(to.mask));
      const double power = (gains.transposed() * gains)(0, 0);
      EXPECT_GE(power, from[0].is_lfe() ? 0 : 0.249) << bit << " to " << to.name;
      EXPECT_LE(power, 1.001) << bit << " to " << to.name;
    }
  }
}

TEST(Routing, KnowsWhichLayoutsHoldWhich) {
  const auto holds = [](const char* a, const char* b) {
    return can_hold(Layout::named(a), Layout::named(b));
  };
  EXPECT_TRUE(holds("5.1", "5.1-side"));
  EXPECT_TRUE(holds("5.1", "quad"));
  EXPECT_TRUE(holds("7.1.4", "5.1.2"));
  EXPECT_TRUE(holds("22.2", "9.1.6"));
  EXPECT_FALSE(holds("7.1.6", "9.1.4"));
  EXPECT_FALSE(holds("5.1", "7.1"));
  EXPECT_FALSE(holds("5.0", "5.1"));
  EXPECT_FALSE(holds("quad", "3.0"));
}

}  // namespace
}  // namespace soundstage::test
