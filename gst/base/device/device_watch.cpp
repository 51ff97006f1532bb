#include "base/device/device_watch.h"

#include <utility>

#include "base/device/alsa.h"
#include "base/device/sinks.h"

namespace soundstage::gst {
namespace {

/// Empty if it is unset, or if this version of the element lacks it.
std::string text_property(GstElement* element, const char* name) {
  gchar* text = nullptr;
  if (g_object_class_find_property(G_OBJECT_GET_CLASS(element), name) != nullptr)
    g_object_get(element, name, &text, nullptr);
  return take_string(text);
}

/// The settings that a watch cannot follow by itself.
std::string destination_of(GstElement* sink) {
  const std::string_view kind = factory_name(sink);
  if (kind == "pulsesink") return text_property(sink, "server");
  if (kind == "alsasink") return text_property(sink, "device");
  if (kind != "pipewiresink") return "";
  const std::string target = text_property(sink, "target-object");
  return target.empty() ? text_property(sink, "path") : target;
}

using WeakWatch = std::weak_ptr<PulseWatch>;

/// pulsesink keeps `device` at where its stream really is. Reading `current-device` would tell the
/// same, but waits for the server.
void on_stream_moved(GstElement* sink, GParamSpec* /*property*/, gpointer watch) {
  if (const auto server = static_cast<WeakWatch*>(watch)->lock())
    server->move_to(PulseAddress::of_pulse("", text_property(sink, "device")).device);
}

}  // namespace

DeviceWatch::DeviceWatch(Owned<GstElement> sink, std::function<void()> on_change)
    : sink_(std::move(sink)),
      destination_(destination_of(sink_.get())),
      answer_(std::make_shared<DeviceReport>(std::move(on_change))) {
  const std::string_view kind = factory_name(sink_.get());
  if (kind == "pulsesink") {
    watch_pulsesink();
  } else if (kind == "pipewiresink") {
    ask_about_pipewiresink();
  } else if (kind == "alsasink") {
    ask_alsa(destination_, answer_);
  } else {
    answer_->fail("only PulseAudio, PipeWire and ALSA can be asked");
  }
}

DeviceWatch::~DeviceWatch() {
  for (const gulong handler : handlers_) g_signal_handler_disconnect(sink_.get(), handler);
  answer_->close();
}

bool DeviceWatch::watches(GstElement* sink) const {
  return sink == sink_.get() && destination_of(sink) == destination_;
}

Device DeviceWatch::device() {
  if (final_) return *final_;
  Device device = answer_->get();
  if (device.layout && device.name.empty()) device.name = destination_;
  // pipewiresink keeps its first format whatever caps follow, and would fall silent.
  if (factory_name(sink_.get()) == "pipewiresink") {
    if (pipewire_order_ && device.layout)
      device.layout = PipewireOrder::playable_on(*device.layout);
    final_ = device;
    answer_->close();
    server_.reset();
  }
  return device;
}

// pipewire-pulse may announce a stream's change before its move, and pulsesink then misses the
// move.
void DeviceWatch::look_for_stream() {
  if (factory_name(sink_.get()) != "pulsesink" || !server_) return;
  const std::string device = text_property(sink_.get(), "current-device");
  if (!device.empty()) server_->move_to(device);
}

void DeviceWatch::watch_pulsesink() {
  server_ = PulseWatch::start(
      PulseAddress::of_pulse(destination_, text_property(sink_.get(), "device")), answer_);
  for (const char* signal : {"notify::device", "notify::current-device"}) {
    handlers_.push_back(g_signal_connect_data(
        sink_.get(), signal, G_CALLBACK(on_stream_moved), new WeakWatch(server_),
        [](gpointer watch, GClosure*) { delete static_cast<WeakWatch*>(watch); }, GConnectFlags{}));
  }
}

void DeviceWatch::ask_about_pipewiresink() {
  if (PipewireOrder::needed_by(sink_.get())) pipewire_order_.emplace(sink_.get());
  int descriptor = -1;
  g_object_get(sink_.get(), "fd", &descriptor, nullptr);
  if (descriptor >= 0) return answer_->fail("the sink has a connection of its own to PipeWire");
  const bool by_path = text_property(sink_.get(), "target-object").empty();
  server_ = PulseWatch::start(
      PulseAddress::of_pipewire("", destination_, by_path ? "object.id" : "object.serial"),
      answer_);
}

}  // namespace soundstage::gst
