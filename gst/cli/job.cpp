#include "cli/job.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>
#include <csignal>

namespace soundstage::cli {
namespace {

using gst::Owned;

volatile std::sig_atomic_t caught_signal = 0;

/// On one line. GStreamer often keeps the system's reason for the last line of the debug text.
std::string text_of(GstMessage* message) {
  GError* error = nullptr;
  gchar* debug = nullptr;
  (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR
       ? gst_message_parse_error
       : gst_message_parse_warning)(message, &error, &debug);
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

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // What nohup has had ignored stays so.
    if (std::signal(number, [](int caught) { caught_signal = caught; }) == SIG_IGN &&
        number == SIGHUP)
      std::signal(number, SIG_IGN);
  }
  // These would kill the process outright; ignored, they are failed writes.
  for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
}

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

void Job::run(const std::function<void()>& tick,
              const std::function<void(const std::string&)>& warn) {
  // Stopped on every way out, before the callers' probes lose what they refer to.
  const std::unique_ptr<GstElement, void (*)(GstElement*)> stop(
      pipeline_.get(),
      [](GstElement* pipeline) { gst_element_set_state(pipeline, GST_STATE_NULL); });
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
  watch(tick, warn);
}

void Job::watch(const std::function<void()>& tick,
                const std::function<void(const std::string&)>& warn) const {
  const Owned<GstBus> bus(gst_element_get_bus(pipeline_.get()));
  constexpr auto kWanted =
      static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_APPLICATION | GST_MESSAGE_ERROR |
                                  GST_MESSAGE_WARNING | GST_MESSAGE_ELEMENT | GST_MESSAGE_LATENCY);
  std::string missing;
  for (;; tick()) {
    const Owned<GstMessage> message(
        gst_bus_timed_pop_filtered(bus.get(), 100 * GST_MSECOND, kWanted));
    if (caught_signal != 0)
      throw Failure(static_cast<Exit>(static_cast<int>(Exit::kSignalled) + caught_signal),
                    "interrupted");
    switch (message ? GST_MESSAGE_TYPE(message.get()) : GST_MESSAGE_UNKNOWN) {
      case GST_MESSAGE_EOS:
      case GST_MESSAGE_APPLICATION:
        return;
      case GST_MESSAGE_ERROR: {
        const Fault fault = fault_of(GST_MESSAGE_SRC(message.get()));
        const bool plugin = !missing.empty() && fault.code == Exit::kBadInput;
        throw Failure(fault.code,
                      fault.prefix + (plugin ? "a GStreamer plugin is missing: " + missing
                                             : text_of(message.get())));
      }
      case GST_MESSAGE_WARNING:
        if (missing.empty()) warn(text_of(message.get()));
        break;
      case GST_MESSAGE_ELEMENT:
        if (gst_is_missing_plugin_message(message.get()))
          missing = gst::take_string(gst_missing_plugin_message_get_description(message.get()));
        break;
      case GST_MESSAGE_LATENCY:
        gst_bin_recalculate_latency(bin());
        break;
      default:
        break;
    }
  }
}

void add_probe(GstPad* pad, GstPadProbeType type,
               std::function<GstPadProbeReturn(GstPadProbeInfo*)> probe) {
  using Probe = decltype(probe);
  gst_pad_add_probe(
      pad, type,
      [](GstPad*, GstPadProbeInfo* info, gpointer data) {
        return (*static_cast<Probe*>(data))(info);
      },
      new Probe(std::move(probe)), [](gpointer data) { delete static_cast<Probe*>(data); });
}

void on_pad_added(GstElement* element, std::function<void(GstPad*)> added) {
  using Handler = decltype(added);
  const auto call = +[](GstElement* self, GstPad* pad, gpointer data) {
    try {
      (*static_cast<Handler*>(data))(pad);
    } catch (const Failure& failure) {
      GST_ELEMENT_ERROR(self, STREAM, DECODE, ("%s", failure.what()), (nullptr));
    }
  };
  g_signal_connect_data(
      element, "pad-added", G_CALLBACK(call), new Handler(std::move(added)),
      [](gpointer data, GClosure*) { delete static_cast<Handler*>(data); }, GConnectFlags{});
}

Owned<GstPad> pad_of(GstElement* element, const char* name) {
  return Owned<GstPad>(gst_element_get_static_pad(element, name));
}

}  // namespace soundstage::cli
