#include "support/harness.h"

#include <gtest/gtest.h>

namespace soundstage::test {

std::string channel_fields(const Layout& layout) {
  std::string count = "channels=" + std::to_string(layout.size());
  if (layout.size() == 1) return count;
  return count + gst::take_string(g_strdup_printf(
                     ",channel-mask=(bitmask)0x%" G_GINT64_MODIFIER "x", layout.mask()));
}

std::string raw_caps(const Layout& layout, int rate, const std::string& format, bool planar) {
  return "audio/x-raw,format=" + format + ",layout=" + (planar ? "non-" : "") +
         "interleaved,rate=" + std::to_string(rate) + "," + channel_fields(layout);
}

GstClockTime time_of(std::size_t frames, int rate) {
  return gst_util_uint64_scale_int_round(frames, GST_SECOND, rate);
}

Owned<GstBuffer> to_buffer(const Audio& audio) {
  const std::string bytes = to_bytes(audio);
  return Owned<GstBuffer>(gst_buffer_new_memdup(bytes.data(), bytes.size()));
}

Audio to_audio(GstBuffer* buffer, std::size_t channels) {
  const gst::MappedBuffer bytes(buffer, GST_MAP_READ);
  return from_bytes({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, channels);
}

std::vector<GParamSpec*> own_properties(GType type) {
  guint count = 0;
  GParamSpec** all =
      g_object_class_list_properties(G_OBJECT_CLASS(g_type_class_peek(type)), &count);
  std::vector<GParamSpec*> own(all, all + count);
  g_free(all);
  std::erase_if(own, [type](const GParamSpec* spec) { return spec->owner_type != type; });
  return own;
}

std::string complaint_in(GstMessage* message) {
  GError* error = nullptr;
  if (message->type == GST_MESSAGE_ERROR) gst_message_parse_error(message, &error, nullptr);
  if (message->type == GST_MESSAGE_WARNING) gst_message_parse_warning(message, &error, nullptr);
  if (message->type == GST_MESSAGE_INFO) gst_message_parse_info(message, &error, nullptr);
  return error != nullptr ? Owned<GError>(error)->message : "";
}

Harness::Harness(const std::string& element, const std::string& downstream) : bus_(gst_bus_new()) {
  const Owned<GstElement> made(GST_ELEMENT(gst_object_ref_sink(gst_parse_bin_from_description_full(
      element.c_str(), TRUE, nullptr, GST_PARSE_FLAG_NO_SINGLE_ELEMENT_BINS, nullptr))));
  gst_element_set_bus(made.get(), bus_.get());
  harness_ =
      gst_harness_new_with_element(made.get(), made->numsinkpads > 0 ? "sink" : "sink_0", "src");
  gst_harness_set_sink_caps_str(harness_, downstream.c_str());
}

Harness::Harness(const std::string& element, const Layout& output)
    : Harness(element, "audio/x-raw,format=F32LE,layout=interleaved," + channel_fields(output)) {}

Harness::~Harness() {
  gst_bus_set_flushing(bus_.get(), TRUE);  // its messages hold the element
  gst_harness_teardown(harness_);
}

void Harness::set(const std::string& property, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element()), property.c_str(), value.c_str());
}

std::string Harness::property(const std::string& name) const {
  GValue value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(element()), name.c_str(), &value);
  std::string text = gst::take_string(G_VALUE_HOLDS_STRING(&value) ? g_value_dup_string(&value)
                                                                   : gst_value_serialize(&value));
  g_value_unset(&value);
  return text;
}

Harness& Harness::begin(const std::string& caps, int rate) {
  jump_to(start_ + time_of(frames_, rate_));
  rate_ = rate;
  send(gst_event_new_caps(Owned<GstCaps>(gst_caps_from_string(caps.c_str())).get()));
  if (!std::exchange(has_segment_, true)) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    send(gst_event_new_segment(&segment));
  }
  return *this;
}

Harness& Harness::push(const Audio& audio, const std::vector<std::size_t>& sizes) {
  for (std::size_t done = 0, turn = 0; done < length(audio); ++turn) {
    const std::size_t frames = std::min(sizes[turn % sizes.size()], length(audio) - done);
    Owned<GstBuffer> buffer = to_buffer(slice(audio, done, frames));
    GST_BUFFER_PTS(buffer.get()) = start_ + time_of(frames_, rate_);
    GST_BUFFER_DURATION(buffer.get()) = time_of(frames, rate_);
    if (const GstFlowReturn flow = push(std::move(buffer)); flow != GST_FLOW_OK) {
      ADD_FAILURE() << gst_flow_get_name(flow) << ": " << error();
      break;
    }
    done += frames;
    frames_ += frames;
  }
  return *this;
}

GstFlowReturn Harness::push(Owned<GstBuffer> buffer) {
  return gst_harness_push(harness_, buffer.release());
}

Harness& Harness::send(GstEvent* event) {
  gst_harness_push_event(harness_, event);
  return *this;
}

Harness& Harness::flush() {
  buffers();
  buffers_.clear();
  has_segment_ = false;
  return send(gst_event_new_flush_start()).send(gst_event_new_flush_stop(TRUE)).jump_to(0);
}

Harness& Harness::jump_to(GstClockTime time) {
  start_ = time;
  frames_ = 0;
  return *this;
}

Audio Harness::end() {
  return send(gst_event_new_eos()).audio();
}

const std::vector<Owned<GstBuffer>>& Harness::buffers() {
  while (GstBuffer* buffer = gst_harness_try_pull(harness_)) buffers_.emplace_back(buffer);
  return buffers_;
}

Audio Harness::audio() {
  Audio all(output_layout().size());
  for (const Owned<GstBuffer>& buffer : buffers()) append(all, to_audio(buffer.get(), all.size()));
  return all;
}

Layout Harness::output_layout() const {
  const std::string channels = output_field("channels");
  if (channels.empty()) return {};
  return Layout::of_stream(std::stoul(channels),
                           std::strtoull(output_field("channel-mask").c_str(), nullptr, 16));
}

std::string Harness::output_field(const char* name) const {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(harness_->sinkpad));
  const GValue* value =
      caps ? gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), name) : nullptr;
  return value != nullptr ? gst::take_string(gst_value_serialize(value)) : "";
}

std::vector<std::string> Harness::messages(GstMessageType type) {
  std::vector<std::string> texts;
  while (const Owned<GstMessage> message{gst_bus_pop_filtered(bus_.get(), type)})
    texts.push_back(complaint_in(message.get()));
  return texts;
}

std::string Harness::error() {
  const std::vector<std::string> errors = messages(GST_MESSAGE_ERROR);
  return errors.empty() ? "" : errors[0];
}

}  // namespace soundstage::test
