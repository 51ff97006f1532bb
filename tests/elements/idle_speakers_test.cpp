// No stated loudspeaker stays silent without a message.

#include <gmock/gmock.h>

#include "support/harness.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::IsEmpty;

std::vector<std::string> told(const std::string& element, const char* input,
                              GstMessageType type = GST_MESSAGE_WARNING) {
  const Layout layout = Layout::named(input);
  Harness harness(element, "audio/x-raw");
  harness.begin(layout).push(noise(layout.size(), 2000)).end();
  return harness.messages(type);
}

TEST(IdleSpeakers, OneWarningNamesThoseAtStatedPositions) {
  for (const std::string element :
       {"pseudostereo", "stereoenhance", "downmix", "upmix surround=0"}) {
    EXPECT_THAT(
        told(element + " positions=30,-30,lfe,110,-110", "stereo"),
        ElementsAre(EndsWith("unused: channel 4 at 110 degrees, channel 5 at -110 degrees")))
        << element;
  }
}

TEST(IdleSpeakers, ACentreThatIsKeptForTalkIsInUse) {
  for (const std::string method : {"spectral", "steered", "matrix"})
    EXPECT_THAT(told("upmix music-center=0 positions=30,-30,0 method=" + method, "stereo"),
                IsEmpty());
}

TEST(IdleSpeakers, OneThatIsFarTooQuietCounts) {
  EXPECT_THAT(told("upmix surround=0.0001 positions=30,-30,180", "stereo"),
              ElementsAre(EndsWith("unused: channel 3 at 180 degrees")));
}

TEST(IdleSpeakers, NothingIsSaidWhenAllOfThemPlay) {
  for (const std::string element :
       {"upmix", "upmix method=steered", "upmix method=matrix", "pseudostereo", "stageconvert"}) {
    EXPECT_THAT(told(element + " positions=60,40,20,0,-20,-40,-60", "stereo"), IsEmpty())
        << element;
  }
  for (const std::string method : {"spectral", "steered", "matrix"}) {
    const std::string upmix = "upmix expand=true speakers=7.1.4 method=" + method;
    EXPECT_THAT(told(upmix, "stereo", GST_MESSAGE_INFO), IsEmpty()) << method;
    EXPECT_THAT(told(upmix, "5.1", GST_MESSAGE_INFO), IsEmpty()) << method;
  }
}

TEST(IdleSpeakers, ANamedLayoutGetsANoteAndNoWarning) {
  EXPECT_THAT(told("upmix speakers=6.1", "5.1", GST_MESSAGE_INFO),
              ElementsAre(EndsWith("leaves a loudspeaker unused: channel 5 at 180 degrees")));
  EXPECT_THAT(told("upmix speakers=6.1", "5.1"), IsEmpty());
}

TEST(IdleSpeakers, FindingThemLeavesNoTraceInTheSound) {
  const Layout stereo = Layout::named("stereo");
  const Audio in = noise(2, 8000);
  for (const std::string element :
       {"upmix", "upmix method=steered", "pseudostereo", "decorrelate"}) {
    EXPECT_TRUE(Harness(element + " speakers=7.1", "audio/x-raw").begin(stereo).push(in).end() ==
                Harness(element, Layout::named("7.1")).begin(stereo).push(in).end())
        << element;
  }
}

}  // namespace
}  // namespace soundstage::test
