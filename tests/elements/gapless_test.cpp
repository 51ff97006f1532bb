// Joins between tracks and segments, and the place of events among the frames.

#include <map>
#include <mutex>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kCut = 5037;

/// Notes how many frames had left the element when each event did.
class EventLog {
 public:
  EventLog(Harness& harness, std::size_t channels) : frame_bytes_(channels * sizeof(float)) {
    gst_pad_add_probe(
        harness.get()->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
        [](GstPad*, GstPadProbeInfo* info, gpointer log) {
          static_cast<EventLog*>(log)->note(info);
          return GST_PAD_PROBE_OK;
        },
        this, nullptr);
  }

  /// Of the last event of that type; -1 if there has been none.
  std::int64_t place_of(GstEventType type) const {
    const std::lock_guard lock(mutex_);
    return places_.contains(type) ? places_.at(type) : -1;
  }

 private:
  void note(GstPadProbeInfo* info) {
    const std::lock_guard lock(mutex_);
    if (GST_IS_BUFFER(info->data)) {
      frames_ += gst_buffer_get_size(GST_PAD_PROBE_INFO_BUFFER(info)) / frame_bytes_;
    } else {
      places_[GST_EVENT_TYPE(info->data)] = frames_;
    }
  }

  mutable std::mutex mutex_;
  std::size_t frame_bytes_;
  std::int64_t frames_ = 0;
  std::map<GstEventType, std::int64_t> places_;
};

GstEvent* segment_from(GstClockTime running_time, GstClockTime start = 0) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.base = running_time;
  segment.start = segment.time = start;
  return gst_event_new_segment(&segment);
}

GstEvent* title(const char* text) {
  return gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, text, nullptr));
}

/// As a decoder starts a track: from its own time, and flagged.
void push_track(Harness& harness, const Audio& audio, GstClockTime start = 0) {
  Owned<GstBuffer> buffer = to_buffer(audio);
  buffer->pts = start;
  GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  EXPECT_EQ(harness.push(std::move(buffer)), GST_FLOW_OK);
}

class Gapless : public EveryFilter {
 protected:
  const Audio whole_ = programme(12000);
  const Audio first_ = slice(whole_, 0, kCut);
  const Audio second_ = slice(whole_, kCut, 12000 - kCut);
  const std::unique_ptr<Harness> harness_ = started();
  const EventLog log_{*harness_, GetParam().output.size()};

  void TearDown() override { harness_->send(gst_event_new_eos()); }
};

TEST_P(Gapless, TwoTracksSoundLikeOneAndTheirEventsLeaveBetweenThem) {
  harness_->push(first_).send(gst_event_new_stream_group_done(1));
  harness_->send(gst_event_new_stream_start("next")).begin(GetParam().input);
  harness_->send(segment_from(time_of(kCut))).send(title("Second"));
  push_track(*harness_, second_);
  EXPECT_TRUE(harness_->end() == alone(whole_));
  for (const GstEventType type :
       {GST_EVENT_STREAM_GROUP_DONE, GST_EVENT_STREAM_START, GST_EVENT_SEGMENT, GST_EVENT_TAG}) {
    EXPECT_EQ(log_.place_of(type), kCut) << gst_event_type_get_name(type);
  }
  const auto& last = harness_->buffers().back();
  EXPECT_EQ(last->pts + last->duration, time_of(length(second_)));
}

TEST_P(Gapless, ASegmentLoopCarriesOn) {
  harness_->push(first_).send(gst_event_new_segment_done(GST_FORMAT_TIME, time_of(kCut)));
  push_track(harness_->send(segment_from(time_of(kCut), GST_SECOND)), second_, GST_SECOND);
  EXPECT_TRUE(harness_->end() == alone(whole_));
  EXPECT_EQ(log_.place_of(GST_EVENT_SEGMENT_DONE), kCut);
}

TEST_P(Gapless, TracksShorterThanTheLatencyJoinToo) {
  for (std::size_t at = 0; at < 100; at += 20) {
    push_track(harness_->send(segment_from(time_of(at))), slice(whole_, at, 20));
  }
  EXPECT_TRUE(harness_->end() == alone(slice(whole_, 0, 100)));
  EXPECT_EQ(log_.place_of(GST_EVENT_SEGMENT), 80);
}

TEST_P(Gapless, ARealBreakInRunningTimeDrains) {
  push_track(harness_->push(first_).send(segment_from(0)), second_);
  EXPECT_EQ(log_.place_of(GST_EVENT_SEGMENT), kCut);
  push_track(harness_->send(segment_from(GST_SECOND)), first_);
  EXPECT_TRUE(harness_->end() == join(join(alone(first_), alone(second_)), alone(first_)));
}

TEST_P(Gapless, TheLastSegmentLeavesWholeIfNoneFollows) {
  harness_->push(first_).send(gst_event_new_segment_done(GST_FORMAT_TIME, time_of(kCut)));
  for (int waits = 0; waits < 6000 && log_.place_of(GST_EVENT_SEGMENT_DONE) < 0; ++waits)
    g_usleep(10000);
  EXPECT_EQ(log_.place_of(GST_EVENT_SEGMENT_DONE), kCut);
  EXPECT_TRUE(harness_->audio() == alone(first_));
}

TEST_P(Gapless, ADrainQueryLetsEverythingOut) {
  harness_->push(first_);
  EXPECT_TRUE(
      gst_pad_peer_query(harness_->get()->srcpad, Owned<GstQuery>(gst_query_new_drain()).get()));
  EXPECT_TRUE(harness_->audio() == alone(first_));
  EXPECT_EQ(length(harness_->push(second_).end()), length(whole_));
}

TEST_P(Gapless, ATagThatWasWaitingSurvivesAFlush) {
  harness_->push(first_).send(title("Waiting"));
  EXPECT_EQ(log_.place_of(GST_EVENT_TAG), -1);
  harness_->flush().begin(GetParam().input).push(second_);
  EXPECT_NE(log_.place_of(GST_EVENT_TAG), -1);
}

TEST_P(Gapless, ATrackInAnotherSampleFormatCarriesOn) {
  harness_->push(first_).begin(raw_caps(GetParam().input, kRate, "F64LE"));
  std::vector<double> samples;
  for (std::size_t i = 0; i < length(second_); ++i) {
    for (const Wave& wave : second_) samples.push_back(wave[i]);
  }
  harness_->push(
      Owned<GstBuffer>(gst_buffer_new_memdup(samples.data(), samples.size() * sizeof(double))));
  EXPECT_TRUE(harness_->end() == alone(whole_));
}

FOR_EVERY_FILTER(Gapless);

}  // namespace
}  // namespace soundstage::test
