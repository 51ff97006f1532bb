// What a broadcast or a player does to a filter: imperfect time, advert breaks, automation, a
// volume control upstream, and tags.

#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>

#include <cmath>

#include "elements/every_filter.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kPacket = 960;
const Layout kStereo = Layout::named("stereo");
const Layout kSurround = Layout::named("5.1");

void push_at(Harness& harness, const Audio& audio, GstClockTime time, bool flagged) {
  Owned<GstBuffer> buffer = to_buffer(audio);
  buffer->pts = time;
  if (flagged) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  ASSERT_EQ(harness.push(std::move(buffer)), GST_FLOW_OK);
}

class ImperfectTime : public EveryFilter {};

TEST_P(ImperfectTime, LateTimestampsAndIdleFlagsLeaveTheAudioWhole) {
  const Audio in = programme(40 * kPacket);
  const auto harness = started();
  for (std::size_t n = 0; n < 40; ++n) {
    push_at(*harness, slice(in, n * kPacket, kPacket),
            time_of(n * kPacket) + (n % 13 == 12 ? 50 * GST_MSECOND : 0), n == 20);
  }
  EXPECT_TRUE(harness->end() == alone(in));
  for (const auto& buffer : harness->buffers())
    EXPECT_EQ(GST_BUFFER_IS_DISCONT(buffer.get()), buffer->pts == time_of(20 * kPacket));
}

TEST_P(ImperfectTime, ARealBreakFadesOutAndIn) {
  const Audio in(GetParam().input.size(), tone(220.3, kRate));
  for (const bool gap_event : {false, true}) {
    const auto harness = started();
    harness->push(slice(in, 0, 20011));
    if (gap_event) harness->send(gst_event_new_gap(time_of(20011), time_of(1234)));
    push_at(*harness, slice(in, 21245, 20000), time_of(21245), true);
    const Audio out = harness->end();
    ASSERT_EQ(length(out), 40011U);
    EXPECT_LT(peak(slice(out, 20009, 4)), 0.002 * peak(out));
  }
}

FOR_EVERY_FILTER(ImperfectTime);

TEST(LostPackets, TheProgrammeIsRememberedUntilAFlushOrANewStream) {
  const Audio carried = spread(pink_noise(1, 4 * kRate)[0], {1, 1, 0, 0, 0, 0});
  for (const std::string between : {"loss", "flush", "stream"}) {
    Harness harness("upmix expand=true", kSurround);
    harness.begin(kSurround).push(carried);
    if (between == "flush") harness.flush().begin(kSurround);
    if (between == "stream") harness.send(gst_event_new_stream_start("next"));
    push_at(harness, slice(carried, 0, kRate), 4100 * GST_MSECOND, true);
    const Audio out = harness.end();
    const double centre_db = share_db(slice(out, length(out) - kRate, kRate), {2});
    EXPECT_EQ(centre_db > -0.5, between == "loss") << between << ": " << centre_db;
  }
}

TEST(Automation, AChangeOfDesignLandsOnItsTimeWhateverTheBuffers) {
  const Audio in = pan(recorded_speech(3 * kRate), 45);
  std::vector<Audio> runs;
  for (const std::size_t buffer : {std::size_t{256}, length(in)}) {
    Harness harness("autostage", kStereo);
    gst_harness_set_live(harness.get(), FALSE);
    const Owned<GstControlSource> source(gst_interpolation_control_source_new());
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), 0, 0);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), GST_SECOND, 9);
    GstObject* element = GST_OBJECT(harness.element());
    gst_object_add_control_binding(
        element, gst_direct_control_binding_new_absolute(element, "dialogue", source.get()));
    runs.push_back(harness.begin(kStereo).push(in, {buffer}).end());
  }
  EXPECT_TRUE(runs[0] == runs[1]);
  EXPECT_TRUE(slice(runs[0], 0, kRate) == slice(in, 0, kRate));
  const std::size_t landed = kRate + kRate / 10;
  EXPECT_GT(gain_db(slice(runs[0], landed, kRate / 2), slice(in, landed, kRate / 2)), 6);
}

TEST(AdvertBreak, AutostageHasOneLatencyForAllFeeds) {
  for (const std::string settings : {"", "listen=headphones", "listen=television", "repair=true",
                                     "listen=television upmix=false dialogue=3"}) {
    for (const char* output : {"mono", "stereo", "3.0", "5.1", "7.1.4"}) {
      Harness harness("autostage " + settings, Layout::named(output));
      const GstClockTime first = gst_harness_query_latency(harness.begin(kStereo).get());
      for (const char* input : {"mono", "2.1", "5.1", "7.1", "9.1.6"}) {
        EXPECT_EQ(gst_harness_query_latency(harness.begin(Layout::named(input)).get()), first)
            << settings << ": " << input << " to " << output;
      }
    }
  }
}

TEST(AdvertBreak, ASoundThatGoesOnIsCarriedAcrossWithNoClickOrDip) {
  const Wave note = tone(220.3, 3 * kRate);
  for (const std::string launch : {"autostage", "upmix", "autostage listen=headphones"}) {
    Harness harness(launch, launch.ends_with("headphones") ? kStereo : kSurround);
    for (std::size_t part = 0; part < 3; ++part) {
      const Layout& layout = part == 1 ? kStereo : kSurround;
      Audio in = pan(slice({note}, part * kRate, kRate)[0], 45);
      in.resize(layout.size(), Wave(kRate));
      harness.begin(layout).push(in);
    }
    const Audio out = harness.end();
    ASSERT_EQ(length(out), length({note}));
    EXPECT_LT(splatter_db(out), -65) << launch;
    const std::vector<double> levels = levels_db(settled(out), 436);  // two cycles
    const double least = std::min(levels.front(), levels[levels.size() / 2]);
    EXPECT_GT(std::ranges::min(levels), least - 1) << launch;
  }
}

TEST(NightMode, WorksTowardItsTarget) {
  const Audio loud = 8 * pan(recorded_speech(6 * kRate), 45);
  const auto played = [&](const std::string& settings) {
    return settled(
        Harness("autostage night=1 " + settings, kStereo).begin(kStereo).push(loud).end());
  };
  EXPECT_NEAR(gain_db(played("target=-35"), played("")), -0.8 * 8, 1);
}

TEST(NightMode, LeavesAVolumeControlUpstreamItsEffect) {
  const Audio talk = 2 * pan(recorded_speech(8 * kRate), 45);
  const std::size_t half = length(talk) / 2;
  for (const std::string element :
       {"autostage night=1", "dialogueenhance night=1", "autostage auto-volume=true",
        "dialogueenhance auto-volume=true"}) {
    const Audio full = Harness(element, kStereo).begin(kStereo).push(talk).end();
    Harness harness("volume name=control ! audioconvert ! " + element, kStereo);
    harness.begin(kStereo).push(slice(talk, 0, half));
    gst_child_proxy_set(GST_CHILD_PROXY(harness.element()), "control::volume", 0.125, nullptr);
    const Audio out = harness.push(slice(talk, half, half)).end();
    for (std::size_t at = half; at < length(talk); at += kRate)
      EXPECT_NEAR(gain_db(slice(out, at, kRate), slice(full, at, kRate)), -18, 1) << element;
  }
}

TEST(NightMode, JudgesTheLfeOnlyWhereItIsPlayed) {
  const Audio talk = spread(recorded_speech(3 * kRate), {0, 0, 1, 0, 0, 0});
  const Audio rumble = spread(tone(60, length(talk)), {0, 0, 0, 10, 0, 0});
  for (const char* element : {"autostage night=1", "dialogueenhance night=1"}) {
    const auto front = [&](const Audio& in, const Layout& output) {
      return pick(Harness(element, output).begin(kSurround).push(in).end(),
                  {output == kStereo ? 0U : 2U});
    };
    EXPECT_NEAR(gain_db(front(talk + rumble, kStereo), front(talk, kStereo)), 0, 0.01) << element;
    EXPECT_LT(gain_db(front(talk + rumble, kSurround), front(talk, kSurround)), -3) << element;
  }
}

TEST(InvertedSpeech, IsNeitherSentBehindNorCancelled) {
  const Wave talk = recorded_speech(4 * kRate);
  for (const auto& [input, gains] : {std::pair<Layout, std::vector<double>>{kStereo, {1, -1}},
                                     {kStereo, {-0.8, 1}},
                                     {kSurround, {1, -1, 0, 0, 0, 0}}}) {
    const Audio in = spread(talk, gains);
    for (const auto& [output, front] :
         {std::pair<const char*, std::vector<std::size_t>>{"mono", {0}}, {"5.1", {0, 1, 2}}}) {
      const Audio out = Harness("autostage", Layout::named(output)).begin(input).push(in).end();
      EXPECT_NEAR(
          gain_db(pick(slice(out, 2 * kRate, 2 * kRate), front), slice(in, 2 * kRate, 2 * kRate)),
          0, 0.5)
          << input.name() << " on " << output;
    }
  }
}

TEST(InvertedSpeech, ASourceOnOneSideMovesOnlyWithRepair) {
  const Audio left = pan(recorded_speech(5 * kRate), 0);
  EXPECT_TRUE(Harness("autostage", kStereo).begin(kStereo).push(left).end() == left);
  const Audio end = slice(Harness("autostage repair=true", kStereo).begin(kStereo).push(left).end(),
                          4 * kRate, kRate);
  EXPECT_NEAR(gain_db(pick(end, {0}), pick(end, {1})), 0, 0.1);
}

TEST(Tags, OnlyThoseThatStillHoldPass) {
  for (const auto& [launch, keeps_gain] :
       {std::pair{"upmix", true}, {"upmix gain=-3", false}, {"dialogueenhance", false}}) {
    Harness harness(launch, kSurround);
    harness.begin(kStereo).send(gst_event_new_tag(
        gst_tag_list_new(GST_TAG_TITLE, "Overture", GST_TAG_TRACK_PEAK, 0.2, GST_TAG_TRACK_GAIN,
                         -7.0, GST_TAG_EXTENDED_COMMENT, "waveformatextensible_channel_mask=0x3",
                         GST_TAG_EXTENDED_COMMENT, "MOOD=calm", nullptr)));
    const Owned<GstEvent> event(gst_pad_get_sticky_event(harness.get()->sinkpad, GST_EVENT_TAG, 0));
    ASSERT_TRUE(event);
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event.get(), &tags);
    const std::string text = gst::take_string(gst_tag_list_to_string(tags));
    EXPECT_THAT(text, testing::AllOf(testing::HasSubstr("Overture"), testing::HasSubstr("calm")));
    EXPECT_EQ(text.find("peak"), std::string::npos);
    EXPECT_EQ(text.find("mask"), std::string::npos);
    EXPECT_EQ(text.find("track-gain") != std::string::npos, keeps_gain) << launch;
  }
}

}  // namespace
}  // namespace soundstage::test
