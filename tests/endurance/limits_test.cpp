// Every element at the stated limits of rate and channel count, and just past them.

#include "endurance/rig.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

constexpr int kBuffers = 3;
constexpr int kBufferFrames = 4000;

class Limits : public testing::TestWithParam<FilterCase> {
 protected:
  static std::size_t most_channels() { return is_mixer(GetParam()) ? 2 : kMaxChannels; }

  static void expect_to_play(std::size_t channels, int rate) {
    SCOPED_TRACE(testing::Message() << channels << " channels at " << rate << " Hz");
    Rig rig(GetParam().launch, raw_caps(Layout::of_stream(channels, 0), rate),
            "audio/x-raw,format=F32LE", kBuffers, kBufferFrames);
    const Audio out = rig.finish();
    if (const std::string said = rig.complaints(); !said.empty()) {
      EXPECT_GT(channels, 2U) << said;
      EXPECT_THAT(said, testing::MatchesRegex("nothing states [^\n]* are taken as [^\n]*\n"));
    }
    EXPECT_EQ(length(out), std::size_t{kBuffers * kBufferFrames});
    EXPECT_GT(peak(out), kLevel / 10);
    EXPECT_LT(peak(out), 20 * kLevel * std::sqrt(channels));
  }

  /// One use needs an LFE channel in its output, which only some of the usual layouts give it.
  static bool makes_sense_of(std::size_t channels) {
    const std::optional<Layout> usual = Layout::usual(channels);
    return GetParam().name != "upmix_repair" || channels <= 6 || (usual && usual->find(Role::kLfe));
  }

  static void expect_to_play_or_say_why(std::size_t channels, int rate) {
    if (makes_sense_of(channels)) return expect_to_play(channels, rate);
    Harness harness(GetParam().launch, "audio/x-raw");
    harness.begin(Layout::of_stream(channels, 0), rate);
    EXPECT_EQ(harness.push(to_buffer(silent(channels, 10))), GST_FLOW_NOT_NEGOTIATED);
    EXPECT_THAT(harness.messages(GST_MESSAGE_ERROR),
                testing::Contains(HasSubstr("lfe needs an output with an LFE")));
  }

  static void expect_refusal(std::size_t channels, int rate, const std::string& cause) {
    Harness harness(is_mixer(GetParam()) ? "stagemixer" : GetParam().launch, "audio/x-raw");
    harness.begin(Layout::of_stream(channels, 0), rate);
    EXPECT_EQ(harness.push(to_buffer(silent(channels, 10))), GST_FLOW_NOT_NEGOTIATED);
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), testing::Contains(HasSubstr(cause)));
  }
};

TEST_P(Limits, PlaysAtEveryUsualRateAndAtBothEnds) {
  for (const int rate : {kMinRate, kMinRate + 1, 11025, 16000, 22050, 32000, 44100, 48000, 88200,
                         96000, 176400, 192000, 352800, kMaxRate - 1, kMaxRate}) {
    expect_to_play(GetParam().input.size(), rate);
  }
}

TEST_P(Limits, PlaysEveryChannelCountThatItCanMakeSenseOf) {
  for (std::size_t channels = 1; channels <= most_channels(); ++channels)
    expect_to_play_or_say_why(channels, kRate);
  for (const int rate : {kMinRate, kMaxRate}) {
    for (const std::size_t channels : {std::size_t{1}, most_channels()})
      expect_to_play_or_say_why(channels, rate);
  }
}

TEST_P(Limits, RefusesWhatIsJustPastThemAndSaysWhy) {
  for (const int rate : {kMinRate - 1, kMaxRate + 1})
    expect_refusal(1, rate, std::to_string(rate) + " Hz, but this element takes 8000 to 384000");
  expect_refusal(most_channels() + 1, kRate,
                 std::to_string(most_channels() + 1) + " channels, but this element takes 1 to " +
                     std::to_string(most_channels()));
}

FOR_EVERY_ELEMENT(Limits);

}  // namespace
}  // namespace soundstage::test
