#include "base/filter.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/element_support.h"
#include "base/stream/tags.h"

namespace soundstage::gst {
namespace {

/// Like the other atomic reads in this file, it spares every buffer a lock.
bool may_need_reconfiguring(GstPad* pad) {
  return (g_atomic_int_get(&GST_OBJECT_FLAGS(pad)) & GST_PAD_FLAG_NEED_RECONFIGURE) != 0;
}

}  // namespace

Filter::Filter(GstBaseTransform* element, const Model& defaults)
    : element_(element),
      settings_(defaults),
      effect_(GST_ELEMENT_CAST(element), element->srcpad, settings_, *this),
      stall_timer_(GST_ELEMENT_CAST(element), element->sinkpad, [this] { drain(); }) {
  gst_segment_init(&output_segment_, GST_FORMAT_UNDEFINED);
}

GstFlowReturn Filter::push(Owned<GstBuffer> buffer) try {
  stall_timer_.cancel();
  if (effect_.stream() == nullptr || !follow_downstream()) return GST_FLOW_NOT_NEGOTIATED;
  Stream& stream = *effect_.stream();
  if (stream.breaks_at(buffer.get())) {
    GST_DEBUG_OBJECT(element_, "discontinuity at %" GST_PTR_FORMAT, buffer.get());
    if (const GstFlowReturn flow = drain(!stream.between_streams()); flow != GST_FLOW_OK)
      return flow;
    buffer.reset(gst_buffer_make_writable(buffer.release()));
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  }
  effect_.follow_hints(buffer.get());
  stream.push(std::move(buffer), start_time(), element_->segment.rate < 0);
  GstFlowReturn flow = GST_FLOW_OK;
  while (stream.has_input()) {
    if (effect_.follow_settings()) announce();
    stream.advance();
    if (const GstFlowReturn sent = send(); flow == GST_FLOW_OK) flow = sent;
  }
  return flow;
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(element_, STREAM, FORMAT, ("%s", error.what()), (nullptr));
  return GST_FLOW_ERROR;
}

bool Filter::push(Owned<GstEvent> event) {
  Stream* stream = effect_.stream();
  const GstEventType type = GST_EVENT_TYPE(event.get());
  if (type == GST_EVENT_SEGMENT) start_segment(event.get());
  if (type == GST_EVENT_STREAM_START) effect_.start_programme();
  switch (type) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event.get(), &caps);
      return set_input(caps);
    }
    case GST_EVENT_GAP: {
      drain(/*broken=*/true);
      GstClockTime duration = 0;
      gst_event_parse_gap(event.get(), &resume_time_, &duration);
      if (GST_CLOCK_TIME_IS_VALID(duration)) resume_time_ += duration;
      break;
    }
    case GST_EVENT_EOS:
      drain();
      if (stream != nullptr) stream->start_programme();
      break;
    case GST_EVENT_TAG:
      event = without_untrue_tags(std::move(event), effect_.changes_loudness());
      break;
    case GST_EVENT_SEGMENT:
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_SEGMENT_DONE:
      // Only the next buffer can tell whether the audio carries on, and there may be none.
      if (stream != nullptr && stream->running()) stall_timer_.set(patience());
      break;
    default:
      break;
  }
  if (stream != nullptr && stream->running()) {
    stream->push(std::move(event));
    return true;
  }
  reach(event.get());
  return gst_pad_push_event(element_->srcpad, event.release()) != FALSE;
}

void Filter::start_segment(GstEvent* event) {
  const GstSegment* next = nullptr;
  gst_event_parse_segment(event, &next);
  if (Stream* stream = effect_.stream(); stream && !stream->carry_over(element_->segment, *next))
    drain();
  if (Stream* stream = effect_.stream()) stream->start_programme();
  gst_segment_copy_into(next, &element_->segment);
  resume_time_ = GST_CLOCK_TIME_NONE;
}

bool Filter::set_input(const GstCaps* caps) try {
  const AudioCaps input = AudioCaps::read(caps);
  if (!effect_.carry_on_with(input) && !effect_.fade_over_to(input)) {
    drain();
    gst_pad_check_reconfigure(element_->srcpad);  // downstream is asked now in any case
    if (!effect_.start(input)) return false;
  }
  announce();
  return true;
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(element_, LIBRARY, SETTINGS, ("%s", error.what()),
                    ("input %" GST_PTR_FORMAT, caps));
  return false;
}

bool Filter::follow_downstream() try {
  if (!may_need_reconfiguring(element_->srcpad) ||
      gst_pad_check_reconfigure(element_->srcpad) == FALSE)
    return true;
  if (effect_.renegotiate(heard_)) {
    announce();
    return true;
  }
  gst_pad_mark_reconfigure(element_->srcpad);
  return false;
} catch (const std::exception& error) {
  gst_pad_mark_reconfigure(element_->srcpad);
  GST_ELEMENT_ERROR(element_, CORE, NEGOTIATION, ("%s", error.what()), (nullptr));
  return false;
}

GstFlowReturn Filter::drain(bool broken) {
  stall_timer_.cancel();
  Stream* stream = effect_.stream();
  if (stream == nullptr) return GST_FLOW_OK;
  if (stream->running()) {
    if (!stream->starts_segment()) resume_time_ = stream->input_time();
    follow_downstream();
  }
  stream->drain(broken);
  return send();
}

void Filter::flush() {
  stall_timer_.cancel();
  resume_time_ = GST_CLOCK_TIME_NONE;
  if (effect_.stream() == nullptr) return;
  effect_.stream()->flush();
  effect_.finish_fade();
  // Sticky events that were waiting among the frames still hold, and upstream takes them as sent.
  gst_pad_sticky_events_foreach(
      element_->sinkpad,
      [](GstPad* /*pad*/, GstEvent** event, gpointer source) -> gboolean {
        const GstEventType type = GST_EVENT_TYPE(*event);
        if (type != GST_EVENT_CAPS && type != GST_EVENT_SEGMENT && type != GST_EVENT_EOS)
          gst_pad_store_sticky_event(GST_PAD_CAST(source), *event);
        return TRUE;
      },
      element_->srcpad);
  announce();
}

void Filter::stop() {
  const StreamLock lock(element_->sinkpad);
  stall_timer_.cancel();
  effect_.stop();
  resume_time_ = GST_CLOCK_TIME_NONE;
  latency_ = 0;
  heard_ = false;
}

bool Filter::automated() const {
  GstObject* object = GST_OBJECT_CAST(element_);
  return g_atomic_pointer_get(&object->control_bindings) != nullptr &&
         gst_object_has_active_control_bindings(object) != FALSE;
}

bool Filter::apply_settings(GstClockTime time) {
  const bool timed = automated();
  if (timed) sync_to(GST_OBJECT_CAST(element_), output_segment_, time);
  effect_.take_changes(timed);
  return !effect_.must_change_now();
}

void Filter::reach(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &output_segment_);
}

GstFlowReturn Filter::send() {
  effect_.report();
  const GstFlowReturn flow = send_finished();
  if (!effect_.finish_fade()) return flow;
  announce();
  const GstFlowReturn rest = send_finished();
  return flow != GST_FLOW_OK ? flow : rest;
}

// What cannot leave now is dropped: played later, it would be out of time.
GstFlowReturn Filter::send_finished() {
  Stream& stream = *effect_.stream();
  GstFlowReturn flow = GST_FLOW_OK;
  while (stream.has_finished()) {
    if (Owned<GstEvent> event = stream.pull_event()) {
      gst_pad_push_event(element_->srcpad, event.release());
    } else if (Owned<GstBuffer> buffer = stream.pull(); flow == GST_FLOW_OK) {
      const bool linked = g_atomic_pointer_get(&element_->srcpad->peer) != nullptr;
      flow = gst_pad_push(element_->srcpad, buffer.release());
      heard_ = linked && flow != GST_FLOW_NOT_LINKED;
    }
  }
  // A peer that came while the buffer waited in a probe gets caps of its own with the next one.
  const bool new_peer =
      flow == GST_FLOW_NOT_NEGOTIATED && gst_pad_needs_reconfigure(element_->srcpad);
  return new_peer ? GST_FLOW_OK : flow;
}

void Filter::announce() {
  const Stream& stream = *effect_.stream();
  GstCaps* caps = stream.output_caps().caps.get();
  const Owned<GstCaps> current(gst_pad_get_current_caps(element_->srcpad));
  if (!current || gst_caps_is_equal(current.get(), caps) == FALSE)
    gst_pad_push_event(element_->srcpad, gst_event_new_caps(caps));

  if (const GstClockTime latency = stream.latency(); latency_.exchange(latency) != latency) {
    gst_element_post_message(GST_ELEMENT_CAST(element_),
                             gst_message_new_latency(GST_OBJECT_CAST(element_)));
  }
}

GstClockTime Filter::start_time() const {
  if (GST_CLOCK_TIME_IS_VALID(resume_time_)) return resume_time_;
  const GstSegment& segment = element_->segment;
  if (segment.format != GST_FORMAT_TIME) return 0;
  return segment.rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop) ? segment.stop : segment.start;
}

// Until shortly before the sink needs those frames, if it plays by the clock.
GstClockTime Filter::patience() const {
  constexpr GstClockTimeDiff kLeast = 100 * GST_MSECOND;
  constexpr GstClockTimeDiff kMost = GST_SECOND;
  constexpr GstClockTimeDiff kMargin = 50 * GST_MSECOND;
  if (output_segment_.format != GST_FORMAT_TIME) return kLeast;
  const GstClockTime now = gst_element_get_current_running_time(GST_ELEMENT_CAST(element_));
  const GstClockTime due = gst_segment_to_running_time(&output_segment_, GST_FORMAT_TIME,
                                                       effect_.stream()->output_time());
  if (!GST_CLOCK_TIME_IS_VALID(now) || !GST_CLOCK_TIME_IS_VALID(due)) return kMost;
  return std::clamp(GST_CLOCK_DIFF(now, due) - kMargin, kLeast, kMost);
}

}  // namespace soundstage::gst
