#include "cli/chain/job.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>

#include "cli/interrupt.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

/// On one line. GStreamer often keeps the system's reason for the last line of the debug text.
std::string text_of(GstMessage* message) {
  GError* error = nullptr;
  gchar* debug = nullptr;
  if (message->type == GST_MESSAGE_ERROR) gst_message_parse_error(message, &error, &debug);
  if (message->type == GST_MESSAGE_WARNING) gst_message_parse_warning(message, &error, &debug);
  if (message->type == GST_MESSAGE_INFO) gst_message_parse_info(message, &error, &debug);
  const Owned<GError> owned(error);
  const std::string details = gst::take_string(debug);
  std::string text = error->message;
  if (error->domain == GST_RESOURCE_ERROR ||
      g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED)) {
    if (const std::size_t last = details.rfind('\n'); last != std::string::npos)
      text += " (" + details.substr(last + 1) + ")";
  }
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text;
}

/// The elements' codes tell a guess of the channels, and samples that they have had to silence.
Warning warning_in(GstMessage* message) {
  GError* parsed = nullptr;
  if (message->type == GST_MESSAGE_WARNING) gst_message_parse_warning(message, &parsed, nullptr);
  const Owned<GError> error(parsed);
  const auto is = [&](GstStreamError code) {
    return g_error_matches(error.get(), GST_STREAM_ERROR, code) != FALSE;
  };
  if (is(GST_STREAM_ERROR_TYPE_NOT_FOUND))
    return {Concern::kGuess, text_of(message) + kAfterAGuess};
  if (is(GST_STREAM_ERROR_WRONG_TYPE)) return {Concern::kGuess, text_of(message)};
  return {is(GST_STREAM_ERROR_FORMAT) ? Concern::kDamage : Concern::kSettings, text_of(message)};
}

}  // namespace

GstElement* Job::add(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element == nullptr)
    throw Failure(fault_.code, fault_.prefix + "the GStreamer plugin with " + in_quotes(factory) +
                                   " is not installed");
  return adopt(Owned<GstElement>(GST_ELEMENT(gst_object_ref_sink(element))));
}

GstElement* Job::adopt(const Owned<GstElement>& element) {
  gst_bin_add(bin(), element.get());
  faults_.emplace(GST_OBJECT(element.get()), fault_);
  return element.get();
}

void Job::chain(std::initializer_list<GstElement*> elements) const {
  for (const auto* each = elements.begin(); each + 1 != elements.end(); ++each) {
    if (gst_element_link(each[0], each[1])) continue;
    const Fault fault = fault_of(GST_OBJECT(each[1]));
    throw Failure(fault.code, fault.prefix + GST_OBJECT_NAME(each[1]) + " does not take what " +
                                  GST_OBJECT_NAME(each[0]) + " gives");
  }
}

Job::Fault Job::fault_of(GstObject* source) const {
  while (source != nullptr && !faults_.contains(source)) source = GST_OBJECT_PARENT(source);
  return source != nullptr ? faults_.at(source) : fault_;
}

void Job::finish() const {
  gst_element_post_message(pipeline_.get(),
                           gst_message_new_application(nullptr, gst_structure_new_empty("finish")));
}

void Job::check(const Warn& warn) {
  stop_if_interrupted();
  while (const Owned<GstMessage> message{gst_bus_pop(GST_ELEMENT_BUS(pipeline_.get()))})
    hear(message.get(), warn);
}

void Job::wait(const std::function<void()>& tick, const Warn& warn) {
  const std::unique_ptr<Job, void (*)(Job*)> stopper(this, [](Job* job) { job->stop(); });
  for (;; tick()) {
    const Owned<GstMessage> message(
        gst_bus_timed_pop(GST_ELEMENT_BUS(pipeline_.get()), 100 * GST_MSECOND));
    stop_if_interrupted();
    if (message && !hear(message.get(), warn)) return;
  }
}

bool Job::hear(GstMessage* message, const Warn& warn) {
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_EOS:
    case GST_MESSAGE_APPLICATION:
      return false;
    case GST_MESSAGE_ERROR: {
      const Fault fault = fault_of(GST_MESSAGE_SRC(message));
      const bool plugin = !missing_plugin_.empty() && fault.code == Exit::kBadInput;
      throw Failure(fault.code,
                    fault.prefix + (plugin ? "a GStreamer plugin is missing: " + missing_plugin_
                                           : text_of(message)));
    }
    case GST_MESSAGE_INFO:
    case GST_MESSAGE_WARNING:
      if (missing_plugin_.empty()) warn(warning_in(message));
      break;
    case GST_MESSAGE_ELEMENT:
      if (gst_is_missing_plugin_message(message))
        missing_plugin_ = gst::take_string(gst_missing_plugin_message_get_description(message));
      break;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency(bin());
      break;
    default:
      break;
  }
  return true;
}

Owned<GstPad> bare_pad(GstPadDirection direction) {
  Owned<GstPad> pad(GST_PAD(gst_object_ref_sink(gst_pad_new(nullptr, direction))));
  gst_pad_set_active(pad.get(), TRUE);
  return pad;
}

Owned<GstPad> pad_of(GstElement* element, const char* name) {
  return Owned<GstPad>(gst_element_get_static_pad(element, name));
}

}  // namespace soundstage::cli
