// How the output layout is chosen.

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

/// What a converter in front of the sink adds to its caps.
const std::string kCatchAll = "; audio/x-raw,channels=[1,2147483647]";

std::string only(const char* layout) {
  return "audio/x-raw," + channel_fields(Layout::named(layout));
}

/// The output's name, or the error.
std::string outcome(const std::string& element, const Layout& input, const std::string& sink) {
  Harness harness(element, sink);
  harness.begin(input).push(to_buffer(noise(input.size(), 10)));
  const std::string error = harness.error();
  return error.empty() ? harness.output_layout().name() : error;
}

TEST(Negotiation, FollowsTheRealSink) {
  const struct {
    const char* input;
    std::string sink;
    const char* expected;
  } table[] = {
      {"stereo", "ANY", "5.1"},
      {"mono", "audio/x-raw", "5.1"},
      {"stereo", only("7.1.4"), "7.1.4"},
      {"stereo", only("stereo") + kCatchAll, "stereo"},
      {"stereo", only("mono") + ";" + only("stereo") + ";" + only("5.1") + ";" + only("7.1"),
       "5.1"},
      {"stereo", only("stereo") + ";" + only("5.1-side") + kCatchAll, "5.1-side"},
      {"stereo", "audio/x-raw,channels=[1,2]" + kCatchAll, "stereo"},
      {"stereo", "audio/x-raw,channels=[1,32]" + kCatchAll, "5.1"},
      {"stereo", "audio/x-ac3;audio/x-raw,channels=4", "quad"},
      {"stereo", "audio/x-raw,channels=3", "3.0"},
      {"stereo", "audio/x-raw,channels=8", "7.1"},
      {"stereo", "audio/x-raw,channels=2,channel-mask=(bitmask)0", "stereo"},
      {"stereo", "audio/x-raw,channels=5,channel-mask=(bitmask)0x8c03",
       "5 channels with mask 0x8c03"},
      {"7.1", "ANY", "7.1"},
      {"7.1", "audio/x-raw,channels=[1,8]" + kCatchAll, "7.1"},
      {"7.1", "audio/x-raw,channels=[1,6]" + kCatchAll, "5.1"},
      {"7.1.4", "audio/x-raw,channels=[1,7]" + kCatchAll, "6.1"},
      {"7.1.4", "audio/x-raw,channels=[1,9]" + kCatchAll, "7.1"},
      {"22.2", "audio/x-raw,channels=[1,16]" + kCatchAll, "7.1.4"},
      {"9.1.6", "audio/x-raw,channels=[1,16]" + kCatchAll, "9.1.6"},
      {"stereo", only("9.1.4") + kCatchAll, "9.1.4"},
      {"3.0", "audio/x-raw,channels=[1,4]", "4.0"},
      {"5.1", only("stereo") + kCatchAll, "stereo"},
  };
  for (const auto& row : table) {
    EXPECT_EQ(outcome("upmix", Layout::named(row.input), row.sink), row.expected)
        << row.input << " to " << row.sink;
  }
}

TEST(Negotiation, SpeakersDecidesWhereAConverterFollows) {
  for (const NamedLayout& layout : std::span(kNamedLayouts).subspan(1)) {
    EXPECT_EQ(outcome(std::string("upmix speakers=") + layout.name, Layout::named("stereo"),
                      only("stereo") + kCatchAll),
              layout.name);
  }
}

TEST(Negotiation, ALayoutThatCannotBeServedIsAnErrorThatSaysWhy) {
  const Layout stereo = Layout::named("stereo");
  EXPECT_THAT(outcome("upmix speakers=7.1", stereo, only("5.1")),
              AllOf(HasSubstr("does not take 7.1"), HasSubstr("audioconvert")));
  EXPECT_THAT(outcome("upmix", stereo, "audio/x-raw,channels=9,channel-mask=(bitmask)0"),
              HasSubstr("cannot put stereo on 9 unpositioned channels"));
}

TEST(Negotiation, PositionsKeepANamedMaskAndAreOtherwiseUnpositioned) {
  const Layout stereo = Layout::named("stereo");
  const std::string three = "upmix positions=\"40,-40,0\"";
  EXPECT_EQ(outcome(three, stereo, "ANY"), "3 unpositioned channels");
  EXPECT_EQ(outcome(three + " speakers=3.0", stereo, "ANY"), "3.0");
  EXPECT_EQ(outcome(three, stereo, only("3.0") + kCatchAll), "3.0");
  EXPECT_THAT(outcome(three, stereo, only("5.1")),
              HasSubstr("has 3 entries, but the output (5.1) has 6"));
  EXPECT_THAT(outcome("upmix positions=\"40,x\"", stereo, "ANY"), HasSubstr("cannot read \"x\""));
}

TEST(Negotiation, AFormatThatTheSettingsNameHolds) {
  EXPECT_EQ(outcome("stageconvert to=5.0", Layout::named("stereo"), only("stereo") + kCatchAll),
            "5.0");
  EXPECT_EQ(
      outcome("stageconvert to=stereo", Layout::named("5.1"), only("stereo") + ";" + only("5.1")),
      "stereo");
}

TEST(Negotiation, KeepsTheSampleFormatIfItCanAndElsePrefersFloat) {
  for (const auto& [sink, expected] :
       {std::pair{"audio/x-raw", "S16LE"}, {"audio/x-raw,format={S32LE,F32LE}", "F32LE"}}) {
    Harness harness("upmix", sink);
    harness.begin(raw_caps(Layout::named("stereo"), kRate, "S16LE", true));
    EXPECT_EQ(harness.output_field("format"), expected);
    EXPECT_EQ(harness.output_field("layout"), "interleaved");
  }
}

TEST(Negotiation, DownmixGivesStereo) {
  for (const Layout& input : {Layout::named("mono"), Layout::named("7.1.4"),
                              Layout::unpositioned(6), Layout::unpositioned(8)}) {
    EXPECT_EQ(outcome("downmix", input, "ANY"), "stereo") << input.name();
  }
  EXPECT_EQ(outcome("downmix speakers=mono", Layout::named("5.1"), "ANY"), "mono");
  EXPECT_EQ(outcome("downmix", Layout::named("7.1.4"), only("5.1")), "5.1");
}

TEST(Negotiation, VirtualSurroundGivesStereo) {
  for (const Layout& input :
       {Layout::named("mono"), Layout::named("7.1.4"), Layout::unpositioned(8)}) {
    EXPECT_EQ(outcome("virtualsurround", input, "ANY"), "stereo") << input.name();
  }
  const Layout unknown = Layout::unpositioned(3);
  EXPECT_EQ(outcome("virtualsurround", unknown, "ANY"), "stereo");
  EXPECT_EQ(outcome("virtualsurround virtual-positions=0,120,-120", unknown, "ANY"), "stereo");
}

TEST(Negotiation, SpeakersMayBeGivenAsACountOfChannels) {
  for (const auto& [count, name] : {std::pair{"1", "mono"},
                                    {"2", "stereo"},
                                    {"3", "3.0"},
                                    {"4", "quad"},
                                    {"5", "5.0"},
                                    {"6", "5.1"},
                                    {"7", "6.1"},
                                    {"8", "7.1"},
                                    {"10", "5.1.4"},
                                    {"12", "7.1.4"},
                                    {"16", "9.1.6"},
                                    {"24", "22.2"}}) {
    EXPECT_EQ(outcome(std::string("upmix speakers=") + count, Layout::named("stereo"), "ANY"),
              name);
  }
  Harness harness("upmix", "ANY");
  for (const auto& [number, name] : {std::pair{6, "3.1"}, {16, "7.1.4"}, {100, "mono"}}) {
    g_object_set(harness.element(), "speakers", number, nullptr);
    EXPECT_EQ(harness.property("speakers"), name) << "a program's numbers keep their meaning";
  }
}

TEST(Negotiation, ATypedNumberThatIsNoCountOfALayoutIsRefused) {
  for (const std::string number : {"9", "11", "13", "14", "15", "17", "26"}) {
    GError* error = nullptr;
    const std::string line = "upmix speakers=" + number;
    EXPECT_EQ(gst_parse_launch_full(line.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error),
              nullptr);
    EXPECT_TRUE(g_error_matches(error, GST_PARSE_ERROR, GST_PARSE_ERROR_COULD_NOT_SET_PROPERTY))
        << number;
    g_clear_error(&error);
  }
}

TEST(Negotiation, PseudostereoGivesASingleSurroundTwoLoudspeakers) {
  const std::string launch = "pseudostereo channels=surround";
  EXPECT_EQ(outcome(launch, Layout::named("4.0"), "ANY"), "5.0");
  EXPECT_EQ(outcome(launch, Layout::from_mask(0x103), "ANY"), "quad");
  EXPECT_EQ(outcome(launch, Layout::from_mask(0x10f), "ANY"), "5.1");
  EXPECT_EQ(outcome(launch, Layout::named("6.1"), "ANY"), "6.1");
}

TEST(Negotiation, SixOrEightChannelsWithoutAMaskAreSurroundOnceTheyMustMove) {
  for (const char* element : {"upmix", "pseudostereo", "stereoenhance", "decorrelate"}) {
    for (const char* name : {"5.1", "7.1"}) {
      const Layout meant = Layout::named(name);
      const Audio in = noise(meant.size(), 5000);
      Harness unlabelled(element, Layout::named("stereo"));
      EXPECT_TRUE(unlabelled.begin(Layout::unpositioned(meant.size())).push(in).end() ==
                  Harness(element, Layout::named("stereo")).begin(meant).push(in).end())
          << element << " " << name;
      EXPECT_THAT(unlabelled.messages(GST_MESSAGE_WARNING), testing::ElementsAre(HasSubstr(name)));
    }
  }
  Harness untouched("stageconvert", "ANY");
  const Audio six = noise(6, 100);
  EXPECT_TRUE(untouched.begin(Layout::unpositioned(6)).push(six).end() == six);
  EXPECT_THAT(untouched.messages(GST_MESSAGE_WARNING), testing::IsEmpty());
}

}  // namespace
}  // namespace soundstage::test
