#include <gmock/gmock.h>
#include <soundstage/stageconvert.h>

#include <span>

#include "support/harness.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

TEST(StageConvertElement, StereoComesBackFromEveryFormatThatHoldsIt) {
  const Layout stereo = Layout::named("stereo");
  const Audio in = noise(2, 1000);
  for (const NamedStageFormat& via : std::span(kNamedStageFormats).subspan(2)) {
    if (via.format == StageFormat::kBFront || via.format == StageFormat::kBRear) continue;
    Harness there(std::string("stageconvert to=") + via.name, "audio/x-raw");
    const Audio sent = there.begin(stereo).push(in).end();
    Harness back(std::string("stageconvert from=") + via.name, stereo);
    EXPECT_LT(error_db(back.begin(there.output_layout()).push(sent).end(), in), -120) << via.name;
  }
}

TEST(StageConvertElement, TheCapsSayHowManyTransmissionChannelsToSend) {
  const Layout input = Layout::named("5.0");
  const Audio in = noise(5, 1000);
  const std::string launch = "stageconvert to=surround-transmission";
  Audio expected = Harness(launch, "audio/x-raw").begin(input).push(in).end();
  ASSERT_EQ(expected.size(), 5U);
  for (; !expected.empty(); expected.pop_back()) {
    Harness harness(launch, "audio/x-raw,channels=" + std::to_string(expected.size()));
    EXPECT_TRUE(harness.begin(input).push(in).end() == expected) << expected.size();
  }
}

TEST(StageConvertElement, AFormatThatDoesNotFitIsAnError) {
  Harness harness("stageconvert from=bef-format", "audio/x-raw");
  harness.begin(Layout::named("stereo")).push(to_buffer(noise(2, 10)));
  EXPECT_THAT(harness.error(), testing::HasSubstr("from is bef-format, which has 5 channels"));
}

}  // namespace
}  // namespace soundstage::test
