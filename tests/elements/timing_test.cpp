// Length, timestamps and latency, for every filter.

#include <gst/audio/audio.h>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

class Timing : public EveryFilter {
 protected:
  /// The timestamp of each frame that came out.
  static std::vector<GstClockTime> frame_times(Harness& harness) {
    std::vector<GstClockTime> times;
    for (const auto& buffer : harness.buffers()) {
      const std::size_t frames = length(to_audio(buffer.get(), GetParam().output.size()));
      for (std::size_t i = 0; i < frames; ++i) times.push_back(buffer->pts + time_of(i));
    }
    return times;
  }
};

TEST_P(Timing, AsManyFramesLeaveAsCame) {
  for (const std::size_t frames : {0, 1, 10, 4097})
    EXPECT_EQ(length(alone(programme(frames))), frames);
}

TEST_P(Timing, OutputDoesNotDependOnBufferSizes) {
  const Audio in = programme(30000);
  EXPECT_TRUE(started()->push(in, {1, 7, 480, 4096, 33, 20000}).end() == alone(in));
}

TEST_P(Timing, TimestampsJoinUpAndDoNotDrift) {
  const auto harness = started(44100);
  harness->jump_to(GST_SECOND).push(programme(88200), {441, 7, 1000}).end();
  GstClockTime expected = GST_SECOND;
  guint64 offset = 44100;
  for (const auto& buffer : harness->buffers()) {
    ASSERT_EQ(buffer->pts, expected);
    ASSERT_EQ(buffer->offset, offset);
    ASSERT_FALSE(GST_BUFFER_IS_DISCONT(buffer.get()));
    expected += buffer->duration;
    offset = buffer->offset_end;
  }
  EXPECT_EQ(expected, 3 * GST_SECOND);
}

TEST_P(Timing, SlightlyLateTimestampsAreFollowedWithoutBreakingTheAudio) {
  const Audio in = programme(9600);
  const auto harness = started();
  harness->push(slice(in, 0, 4800)).jump_to(105 * GST_MSECOND).push(slice(in, 4800, 4800));
  EXPECT_TRUE(harness->end() == alone(in));
  const std::vector<GstClockTime> times = frame_times(*harness);
  EXPECT_NEAR(times[4799], time_of(4799), 1);
  EXPECT_EQ(times[4800], 105 * GST_MSECOND);
}

TEST_P(Timing, JitterIsFollowedWithoutSplittingBuffers) {
  const Audio in = programme(96000);
  for (const GstClockTime jitter : {50 * GST_USECOND, 5 * GST_MSECOND}) {
    const auto harness = started();
    for (std::size_t n = 0; n < 200; ++n) {
      harness->jump_to(n * 10 * GST_MSECOND + n * n % 7 * jitter / 6).push(slice(in, n * 480, 480));
    }
    EXPECT_TRUE(harness->end() == alone(in));
    EXPECT_LE(harness->buffers().size(), 205U);
    const std::vector<GstClockTime> times = frame_times(*harness);
    for (std::size_t i = 0; i < times.size(); ++i) ASSERT_NEAR(times[i], time_of(i), jitter + 2);
  }
}

TEST_P(Timing, BuffersWithoutTimestampsCountFromTheSegmentStart) {
  const auto harness = started();
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = 7 * GST_SECOND;
  harness->send(gst_event_new_segment(&segment));
  for (int i = 0; i < 3; ++i) ASSERT_EQ(harness->push(to_buffer(programme(2400))), GST_FLOW_OK);
  harness->end();
  EXPECT_NEAR(frame_times(*harness).at(4800), 7100 * GST_MSECOND, 1);
}

TEST_P(Timing, AClickStaysInSync) {
  const Audio out = alone(Audio(GetParam().input.size(), impulse(20000, 5000, 0.1F)));
  EXPECT_LT(energy(slice(out, 0, 5000 - 48)), 0.02 * energy(out));
  EXPECT_GT(energy(slice(out, 0, 5000 + 96)), 0.02 * energy(out));
}

TEST_P(Timing, ReportsExactlyWhatItHoldsBack) {
  const auto harness = started();
  gst_harness_set_upstream_latency(harness->get(), 5 * GST_MSECOND);
  const std::size_t held = 9600 - length(harness->push(programme(9600), {16}).audio());
  const Owned<GstQuery> query(gst_query_new_latency());
  ASSERT_TRUE(gst_pad_peer_query(harness->get()->sinkpad, query.get()));
  GstClockTime min = 0;
  GstClockTime max = 0;
  gst_query_parse_latency(query.get(), nullptr, &min, &max);
  EXPECT_NEAR(min, 5 * GST_MSECOND + time_of(held), 1);
  EXPECT_LE(time_of(held), GetParam().most_latency_ms * GST_MSECOND);
  EXPECT_EQ(max, GST_CLOCK_TIME_NONE);
}

TEST_P(Timing, AddsItsLatencyToAFiniteMaximum) {
  const auto harness = started();
  gst_pad_add_probe(
      harness->get()->srcpad,
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH),
      [](GstPad*, GstPadProbeInfo* info, gpointer) {
        if (GST_QUERY_TYPE(info->data) != GST_QUERY_LATENCY) return GST_PAD_PROBE_OK;
        gst_query_set_latency(GST_QUERY(info->data), TRUE, 0, GST_SECOND);
        return GST_PAD_PROBE_HANDLED;
      },
      nullptr, nullptr);
  const Owned<GstQuery> query(gst_query_new_latency());
  ASSERT_TRUE(gst_pad_peer_query(harness->get()->sinkpad, query.get()));
  GstClockTime min = 0;
  GstClockTime max = 0;
  gst_query_parse_latency(query.get(), nullptr, &min, &max);
  EXPECT_GT(min, 0U);
  EXPECT_EQ(max, GST_SECOND + min);
}

TEST_P(Timing, AnnouncesItsLatencyWhenItChanges) {
  const auto harness = started();
  EXPECT_EQ(harness->messages(GST_MESSAGE_LATENCY).size(), 1U);
  harness->push(programme(100)).begin(raw_caps(GetParam().input, kRate, "S16LE"));
  EXPECT_EQ(harness->messages(GST_MESSAGE_LATENCY).size(), 0U);
  harness->begin(GetParam().input, 44100);
  EXPECT_EQ(harness->messages(GST_MESSAGE_LATENCY).size(), 1U);
}

TEST_P(Timing, PlaysInReverseAsOneUnbrokenSignal) {
  const auto turned = [](Audio audio) {
    for (Wave& wave : audio) std::reverse(wave.begin(), wave.end());
    return audio;
  };
  const Audio in = programme(9600);
  const auto harness = started();
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = -1;
  segment.stop = time_of(9600);
  harness->send(gst_event_new_segment(&segment));
  for (std::size_t first = 9600; first > 0;) {
    first -= 1200;
    harness->jump_to(time_of(first)).push(slice(in, first, 1200), {1200});
  }
  harness->end();

  Audio out;
  GstClockTime end = segment.stop;
  for (const auto& buffer : harness->buffers()) {
    EXPECT_EQ(buffer->pts + buffer->duration, end);
    end = buffer->pts;
    out = join(to_audio(buffer.get(), GetParam().output.size()), out);
  }
  EXPECT_TRUE(turned(out) == alone(turned(in)));
}

TEST_P(Timing, MetasStayWithTheirFrames) {
  const auto harness = started();
  harness->push(programme(3000));
  Owned<GstBuffer> marked = to_buffer(programme(1000));
  const Owned<GstCaps> reference(gst_caps_new_empty_simple("timestamp/x-test"));
  gst_buffer_add_reference_timestamp_meta(marked.get(), reference.get(), 42, GST_CLOCK_TIME_NONE);
  gst_buffer_add_audio_clipping_meta(marked.get(), GST_FORMAT_DEFAULT, 0, 300);
  harness->push(std::move(marked));
  harness->end();

  std::vector<guint64> stamped;
  guint64 clipped = 0;
  for (const auto& buffer : harness->buffers()) {
    if (gst_buffer_get_reference_timestamp_meta(buffer.get(), nullptr))
      stamped.push_back(buffer->offset);
    if (const auto* clipping = gst_buffer_get_audio_clipping_meta(buffer.get())) {
      EXPECT_GE(buffer->offset_end - clipping->end, 3700U);
      clipped += clipping->end;
    }
  }
  EXPECT_THAT(stamped, testing::ElementsAre(3000));
  EXPECT_EQ(clipped, 300U);
}

FOR_EVERY_FILTER(Timing);

}  // namespace
}  // namespace soundstage::test
