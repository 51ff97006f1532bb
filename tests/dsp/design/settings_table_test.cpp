#include "design/settings_table.h"

#include <gtest/gtest.h>
#include <soundstage/ambidecode.h>
#include <soundstage/autostage.h>
#include <soundstage/chain.h>
#include <soundstage/decorrelate.h>
#include <soundstage/pseudostereo.h>
#include <soundstage/stagemixer.h>
#include <soundstage/stereoenhance.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include <limits>

#include "dsp/allocations.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

template <class Settings>
class SettingsTable : public testing::Test {};

using EverySettings =
    testing::Types<AmbidecodeSettings, AutostageSettings, ChainSettings, DecorrelateSettings,
                   DialogueEnhanceSettings, DownmixSettings, PseudostereoSettings, SourceSettings,
                   StereoEnhanceSettings, UpmixSettings, VirtualSurroundSettings>;
TYPED_TEST_SUITE(SettingsTable, EverySettings);

TYPED_TEST(SettingsTable, ANumberPastItsRangeIsRefusedByNameOrHeldToTheEnd) {
  EXPECT_EQ(refusal([] { require_in_ranges(TypeParam{}); }), "");
  for (const auto& row : TypeParam::table()) {
    const auto* const field = std::get_if<double TypeParam::*>(&row.field);
    if (field == nullptr) continue;
    const auto [min, max] = row.range;
    for (const auto& [value, end] : {std::pair{min - 1, min}, std::pair{max + 1, max},
                                     std::pair{std::numeric_limits<double>::quiet_NaN(), min}}) {
      TypeParam given;
      given.** field = value;
      const std::string message = refusal([&] { require_in_ranges(given); });
      EXPECT_EQ(message.substr(0, message.find(' ')), row.description != nullptr ? row.name : "");
      TypeParam held;
      hold_to_ranges(given, held);
      EXPECT_EQ(held.**field, end) << row.name;
    }
  }
}

TEST(HeldSettings, TakeNoTextAndSoDoNotAllocate) {
  const AutostageSettings given{.sofa = std::string(500, 'x'), .matrix_surround = true};
  AutostageSettings held;
  const std::size_t before = allocations;
  hold_to_ranges(given, held);
  EXPECT_EQ(allocations, before);
  EXPECT_TRUE(held.matrix_surround);
}

}  // namespace
}  // namespace soundstage::test
