// Adaptive front transmission.

#include <gtest/gtest.h>
#include <soundstage/chain.h>
#include <soundstage/stageconvert.h>

#include <algorithm>

#include "support/measures.h"

namespace soundstage::test {
namespace {

using S = StageConvertSettings;

constexpr S kSend{.to = StageFormat::kFrontTransmission, .side_chain = true};
constexpr S kReceive{.from = StageFormat::kFrontTransmission, .side_chain = true};

Audio send(const Audio& five, const ChainSettings& chain = {}, const S& settings = kSend) {
  const Layout input = Layout::named("5-front");
  const Format format{kRate, input, stageconvert_output(settings, input)};
  return render(*make_chain(make_stageconvert(settings, format), chain, format), five,
                format.output.size());
}

Audio receive(const Audio& sent, const char* output = "5-front", const S& settings = kReceive) {
  return render(make_stageconvert, settings, sent,
                {kRate, Layout::unpositioned(sent.size()), Layout::named(output)});
}

/// A source that jumps across the stage, over quiet noise.
Audio programme() {
  const Wave source = pink_noise(1, kRate / 2)[0];
  return join(spread(source, {0.3, 0, 0, 0.95, 0}), spread(source, {0, 0, 0.7, 0, 0.7})) +
         0.01 * noise(5, kRate, 2);
}

TEST(SideChain, EmptiesTheLaterChannelsOfOneSourceAndLeavesTheStereoPair) {
  const Audio plain = send(programme(), {}, {.to = StageFormat::kFrontTransmission});
  const Audio sent = send(programme());
  ASSERT_EQ(sent.size(), 6U);
  EXPECT_TRUE(pick(sent, {0, 1}) == pick(plain, {0, 1}));
  for (const std::size_t first : {kRate / 5, 7 * kRate / 10}) {
    const auto later = [&](const Audio& all) {
      return slice(pick(all, {2, 3, 4}), first, kRate / 4);
    };
    EXPECT_LT(gain_db(later(sent), later(plain)), -25);
  }
  EXPECT_LT(error_db(receive(sent), programme()), -120);
}

TEST(SideChain, IsAMarkerAndSixGainsEveryTwentyMilliseconds) {
  const Wave data = send(spread(noise(1, kRate / 2)[0], {0, 0, 1, 0, 0})).back();
  for (std::size_t i = 0; i < data.size(); ++i) {
    if (i % 960 == 0 || i % 960 > 6) {
      ASSERT_EQ(data[i], i % 960 == 0 ? 0.5F : 0) << i;
    }
  }
  // The centre gives 0.3945 in left and right, and -0.6138 in T.
  for (const std::size_t i : {9601, 9602}) EXPECT_NEAR(16 * data[i], -0.6138 / 0.3945 / 2, 0.004);
}

TEST(SideChain, SurvivesGainTheLimiterAndDitherAtSixteenBits) {
  EXPECT_LT(error_db(receive(send(programme(), {.gain_db = -20})), 0.1 * programme()), -110);

  const Audio loud = 30 * programme();
  Audio sent = send(loud, {.ceiling_db = -12});
  EXPECT_LE(peak(pick(sent, {0, 1, 2, 3, 4})), 0.252);
  EXPECT_TRUE(sent.back() == send(loud, {.limit = false}).back());

  const Audio back = receive(sent);
  for (std::size_t i = 0; i < length(sent); ++i)
    sent.back()[i] += (static_cast<float>(i % 3) - 1) * 1.5F / 32768;
  EXPECT_TRUE(receive(sent) == back);
}

TEST(SideChain, AReceiverMayJoinLateOrDropTheLastChannels) {
  const Audio sent = send(programme());
  const Audio late = receive(slice(sent, 5003, 20000));
  EXPECT_LT(error_db(slice(late, 2000, 18000), slice(programme(), 7003, 18000)), -120);
  EXPECT_LT(error_db(receive(pick(sent, {0, 1, 2, 5}), "3.0"), receive(sent, "3.0")), -120);
}

TEST(SideChain, WithoutPacketsTheReceiverReturnsToTheFixedMatrix) {
  Audio sent = send(programme());
  std::fill(sent.back().begin() + kRate / 4, sent.back().end(), 0.0F);
  const Audio fixed = receive(pick(sent, {0, 1, 2, 3, 4}), "5-front", {.from = kReceive.from});
  EXPECT_TRUE(slice(receive(sent), kRate / 2, 1000) == slice(fixed, kRate / 2, 1000));
}

TEST(SideChain, FollowsTheLfe) {
  const Layout input = Layout::named("3.1");
  const Layout middle = stageconvert_output(kSend, input);
  ASSERT_EQ(middle.size(), 7U);
  const Audio in = noise(4, 5000);
  const Audio sent = render(make_stageconvert, kSend, in, {kRate, input, middle});
  EXPECT_TRUE(sent[5] == in[3]);
  EXPECT_LT(error_db(receive(sent, "3.1"), in), -120);
}

}  // namespace
}  // namespace soundstage::test
