// Flushes, gaps, discontinuities and changes of format, for every filter.

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

class Events : public EveryFilter {};

TEST_P(Events, NothingFromBeforeAFlushComesOutAfterIt) {
  const Audio in = programme(9000);
  const auto harness = started();
  harness->push(programme(7001, 2)).flush().begin(GetParam().input).push(in);
  EXPECT_TRUE(harness->end() == alone(in));
}

TEST_P(Events, AFlushOrTheEndMayComeBeforeCaps) {
  EXPECT_EQ(length(idle()->flush().begin(GetParam().input).push(programme(100)).end()), 100U);
  const auto empty = idle();
  EXPECT_TRUE(gst_harness_push_event(empty->get(), gst_event_new_eos()));
  EXPECT_EQ(empty->error(), "");
}

TEST_P(Events, DrainsAheadOfEachEventThatEndsARun) {
  GstSegment bytes;
  gst_segment_init(&bytes, GST_FORMAT_BYTES);
  for (GstEvent* event : {gst_event_new_gap(time_of(5000), GST_SECOND),
                          gst_event_new_segment(&bytes), gst_event_new_eos()}) {
    const std::string name = GST_EVENT_TYPE_NAME(event);
    const auto harness = started();
    harness->push(programme(5000));
    static guint arrived_first = 0;
    gst_pad_add_probe(
        harness->get()->sinkpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        [](GstPad*, GstPadProbeInfo*, gpointer sink) {
          arrived_first = gst_harness_buffers_received(static_cast<GstHarness*>(sink));
          return GST_PAD_PROBE_OK;
        },
        harness->get(), nullptr);
    EXPECT_EQ(length(harness->send(event).audio()), 5000U) << name;
    EXPECT_EQ(arrived_first, harness->buffers().size()) << name;
  }
}

TEST_P(Events, ADiscontinuityLosesNothingAndIsFlaggedOnce) {
  for (const bool flagged : {true, false}) {
    const auto harness = started();
    harness->push(programme(5000));
    Owned<GstBuffer> late = to_buffer(programme(6000, 2));
    late->pts = 2 * GST_SECOND;
    if (flagged) GST_BUFFER_FLAG_SET(late.get(), GST_BUFFER_FLAG_DISCONT);
    harness->push(std::move(late));
    const Audio out = harness->end();
    ASSERT_EQ(length(out), 11000U);
    EXPECT_TRUE(slice(out, 0, 4700) == slice(alone(programme(5000)), 0, 4700));
    EXPECT_NEAR(gain_db(slice(out, 5000, 6000), alone(programme(6000, 2))), 0, 1);
    for (const auto& buffer : harness->buffers()) {
      EXPECT_EQ(GST_BUFFER_IS_DISCONT(buffer.get()), buffer->pts == 2 * GST_SECOND);
    }
  }
}

TEST_P(Events, OnlySilentOutputIsFlaggedAsAGap) {
  const auto harness = started();
  for (int i = 0; i < 20; ++i) {
    Owned<GstBuffer> buffer = to_buffer(
        i == 10 ? programme(1000) : 0 * programme(1000) + silent(GetParam().input.size(), 1000));
    if (i != 10) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_GAP);
    harness->push(std::move(buffer));
  }
  EXPECT_GT(energy(harness->end()), 0);
  EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(harness->buffers().front().get(), GST_BUFFER_FLAG_GAP));
  for (const auto& buffer : harness->buffers()) {
    if (!GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP)) continue;
    EXPECT_EQ(peak(to_audio(buffer.get(), 1)), 0);
  }
}

TEST_P(Events, AChangeOfRateLosesNothing) {
  const auto harness = started();
  harness->push(programme(4800)).begin(GetParam().input, 32000).push(programme(3200));
  EXPECT_EQ(length(harness->end()), 8000U);
  EXPECT_EQ(harness->output_field("rate"), "32000");
  EXPECT_EQ(harness->buffers().back()->pts + harness->buffers().back()->duration,
            200 * GST_MSECOND);
}

TEST_P(Events, ARequestToRenegotiateDoesNotBreakTheAudio) {
  const Audio in = programme(10000);
  const auto harness = started();
  harness->push(slice(in, 0, 5000));
  gst_harness_push_upstream_event(harness->get(), gst_event_new_reconfigure());
  EXPECT_TRUE(harness->push(slice(in, 5000, 5000)).end() == alone(in));
}

TEST_P(Events, BadSamplesBecomeSilenceWithOneWarning) {
  Audio clean = programme(20000);
  Audio spoiled = clean;
  for (const auto& [at, bad] : {std::pair{100, NAN}, {5000, INFINITY}, {9000, 1e30F}}) {
    clean[0][at] = 0;
    spoiled[0][at] = bad;
  }
  const auto harness = started();
  EXPECT_TRUE(harness->push(spoiled).end() == alone(clean));
  EXPECT_THAT(harness->messages(GST_MESSAGE_WARNING),
              testing::ElementsAre(testing::HasSubstr("NaN")));
}

FOR_EVERY_FILTER(Events);

TEST(Broadcast, GoesFromStereoToSurroundAndBackWithTheSurroundUntouchedAfterTheFade) {
  const Layout stereo = Layout::named("stereo");
  const Audio surround = noise(6, 7000);
  Harness harness("upmix", "audio/x-raw");
  harness.begin(stereo).push(noise(2, 5000));
  harness.messages(GST_MESSAGE_LATENCY);
  harness.begin(Layout::named("5.1-side")).push(surround).begin(stereo).push(noise(2, 3000));
  const Audio out = harness.end();
  ASSERT_EQ(length(out), 15000U);
  constexpr std::size_t kFade = kRate * 7 / 100;
  EXPECT_TRUE(slice(out, 5000 + kFade, 7000 - kFade) == slice(surround, kFade, 7000 - kFade));
  EXPECT_EQ(harness.messages(GST_MESSAGE_LATENCY).size(), 0U);
}

}  // namespace
}  // namespace soundstage::test
