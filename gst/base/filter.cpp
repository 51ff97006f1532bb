#include "base/filter.h"

#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/device/mono_level.h"
#include "base/element_support.h"
#include "base/negotiation.h"

namespace soundstage::gst {

Owned<GstCaps> Filter::choose_output(const GstCaps* input, GstCaps* allowed) try {
  const AudioCaps in = AudioCaps::read(input);
  const FilterSettings::Snapshot now = settings_.snapshot();
  std::optional<Layout> layout = now.common.requested_layout();
  if (!layout) {
    const std::string& positions = now.common.positions;
    const Layout usual =
        positions.empty() ? now.model->usual_output(in.layout) : Layout::from_positions(positions);
    layout =
        chooser_.choose({in.layout, usual, now.model->states_output(), now.model->fills_device()});
  }
  // Keeping the sample format in mid-stream spares downstream a change that it may not survive.
  return fix_output_caps(allowed, *layout, running_ ? running_->output : in);
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(
      element_, CORE, NEGOTIATION, ("%s", error.what()),
      ("input %" GST_PTR_FORMAT ", possible output %" GST_PTR_FORMAT, input, allowed));
  return Owned<GstCaps>(gst_caps_new_empty());
}

bool Filter::configure(const GstCaps* input, const GstCaps* output) try {
  drain();
  running_.reset();
  const AudioCaps in = AudioCaps::read(input);
  const AudioCaps out = AudioCaps::read(output);
  const FilterSettings::Snapshot now = settings_.snapshot();
  const Format format{in.rate(), in.layout, out.at(now.common.positions)};

  std::unique_ptr<Processor> effect = now.model->design(format);
  auto next = std::make_unique<Running>();
  next->effect = effect.get();
  if (!now.common.requested_layout() && now.model->fills_device() && chooser_.followed_device())
    effect = at_device_level(std::move(effect), format);
  next->chain = make_chain(std::move(effect), now.common, format);
  next->output = out;
  next->stream.emplace(in, out, *next->chain, static_cast<Control&>(*this));
  running_ = std::move(next);

  const std::size_t latency_frames = running_->chain->latency();
  GST_INFO_OBJECT(element_, "%s to %s at %d Hz, with a latency of %zu frames",
                  format.input.name().c_str(), format.output.name().c_str(), format.rate,
                  latency_frames);
  set_latency(gst_util_uint64_scale_int_ceil(latency_frames, GST_SECOND, format.rate));
  return true;
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(element_, LIBRARY, SETTINGS, ("%s", error.what()),
                    ("input %" GST_PTR_FORMAT ", output %" GST_PTR_FORMAT, input, output));
  return false;
}

GstFlowReturn Filter::push(Owned<GstBuffer> buffer) try {
  if (!running_) return GST_FLOW_NOT_NEGOTIATED;
  if (running_->stream->breaks_at(buffer.get())) {
    GST_DEBUG_OBJECT(element_, "discontinuity at %" GST_PTR_FORMAT, buffer.get());
    if (const GstFlowReturn flow = drain(); flow != GST_FLOW_OK) return flow;
    buffer.reset(gst_buffer_make_writable(buffer.release()));
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  }
  running_->stream->push(std::move(buffer), start_time(), element_->segment.rate < 0);
  report();
  return GST_FLOW_OK;
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(element_, STREAM, FORMAT, ("%s", error.what()), (nullptr));
  return GST_FLOW_ERROR;
}

Owned<GstBuffer> Filter::pull() {
  return running_ ? running_->stream->pull() : nullptr;
}

void Filter::prepare_for(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_STOP:
      if (running_) running_->stream->flush();
      resume_time_ = GST_CLOCK_TIME_NONE;
      break;
    case GST_EVENT_SEGMENT:
      drain();
      resume_time_ = GST_CLOCK_TIME_NONE;
      break;
    case GST_EVENT_GAP: {
      drain();
      GstClockTime duration = 0;
      gst_event_parse_gap(event, &resume_time_, &duration);
      if (GST_CLOCK_TIME_IS_VALID(duration)) resume_time_ += duration;
      break;
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      drain();
      break;
    default:
      break;
  }
}

void Filter::stop() {
  chooser_.stop();
  running_.reset();
  resume_time_ = GST_CLOCK_TIME_NONE;
  latency_ = 0;
  warned_ = false;
  settings_.publish_reading(G_OBJECT(element_), nullptr);
  settings_.clear_limited_frames();
}

bool Filter::automated() const {
  return gst_object_has_active_control_bindings(GST_OBJECT_CAST(element_)) != FALSE;
}

void Filter::apply_settings(GstClockTime time) {
  if (automated()) sync_to(GST_OBJECT_CAST(element_), element_->segment, time);
  settings_.apply_changes(*running_->chain, *running_->effect);
}

GstFlowReturn Filter::drain() {
  if (!running_) return GST_FLOW_OK;
  Stream& stream = *running_->stream;
  if (stream.running()) resume_time_ = stream.input_time();
  stream.drain();
  report();
  GstFlowReturn flow = GST_FLOW_OK;
  while (Owned<GstBuffer> buffer = stream.pull()) {
    if (flow == GST_FLOW_OK) flow = gst_pad_push(element_->srcpad, buffer.release());
  }
  return flow;
}

void Filter::set_latency(GstClockTime latency) {
  if (latency_.exchange(latency) == latency) return;
  gst_element_post_message(GST_ELEMENT_CAST(element_),
                           gst_message_new_latency(GST_OBJECT_CAST(element_)));
}

void Filter::report() {
  settings_.publish_reading(G_OBJECT(element_), running_->effect);
  const std::uint64_t limited = running_->chain->limited_frames();
  settings_.add_limited_frames(limited - std::exchange(running_->limited_frames, limited));
  if (warned_ || running_->chain->bad_samples() == 0) return;
  warned_ = true;
  warn_of_bad_samples(GST_ELEMENT_CAST(element_), running_->stream->input_time());
}

GstClockTime Filter::start_time() const {
  if (GST_CLOCK_TIME_IS_VALID(resume_time_)) return resume_time_;
  const GstSegment& segment = element_->segment;
  if (segment.format != GST_FORMAT_TIME) return 0;
  return segment.rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop) ? segment.stop : segment.start;
}

}  // namespace soundstage::gst
