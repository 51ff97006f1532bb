#include "base/device/pulse.h"

#include <glib.h>

#include <utility>

#include "base/device/config.h"

#if SOUNDSTAGE_HAS_PULSE
#include "base/device/pulse_library.h"
#endif

namespace soundstage::gst {
namespace {

std::string text(const char* or_null) {
  return or_null != nullptr ? or_null : "";
}

std::string variable_or(const char* name, const std::string& otherwise) {
  const std::string value = text(g_getenv(name));
  return value.empty() ? otherwise : value;
}

#if SOUNDSTAGE_HAS_PULSE

constexpr std::pair<pa_channel_position_t, Role> kRoles[] = {
    {PA_CHANNEL_POSITION_MONO, Role::kFrontCenter},
    {PA_CHANNEL_POSITION_FRONT_LEFT, Role::kFrontLeft},
    {PA_CHANNEL_POSITION_FRONT_RIGHT, Role::kFrontRight},
    {PA_CHANNEL_POSITION_FRONT_CENTER, Role::kFrontCenter},
    {PA_CHANNEL_POSITION_LFE, Role::kLfe},
    {PA_CHANNEL_POSITION_REAR_LEFT, Role::kRearLeft},
    {PA_CHANNEL_POSITION_REAR_RIGHT, Role::kRearRight},
    {PA_CHANNEL_POSITION_REAR_CENTER, Role::kRearCenter},
    {PA_CHANNEL_POSITION_FRONT_LEFT_OF_CENTER, Role::kFrontLeftOfCenter},
    {PA_CHANNEL_POSITION_FRONT_RIGHT_OF_CENTER, Role::kFrontRightOfCenter},
    {PA_CHANNEL_POSITION_SIDE_LEFT, Role::kSideLeft},
    {PA_CHANNEL_POSITION_SIDE_RIGHT, Role::kSideRight},
    {PA_CHANNEL_POSITION_TOP_CENTER, Role::kTopCenter},
    {PA_CHANNEL_POSITION_TOP_FRONT_LEFT, Role::kTopFrontLeft},
    {PA_CHANNEL_POSITION_TOP_FRONT_RIGHT, Role::kTopFrontRight},
    {PA_CHANNEL_POSITION_TOP_FRONT_CENTER, Role::kTopFrontCenter},
    {PA_CHANNEL_POSITION_TOP_REAR_LEFT, Role::kTopRearLeft},
    {PA_CHANNEL_POSITION_TOP_REAR_RIGHT, Role::kTopRearRight},
    {PA_CHANNEL_POSITION_TOP_REAR_CENTER, Role::kTopRearCenter},
};

std::uint64_t mask_of(const pa_channel_map& map) {
  std::uint64_t mask = 0;
  for (const auto& [position, role] : kRoles) {
    if (pa_channel_map_has_position(&map, position) != 0)
      mask |= std::uint64_t{1} << static_cast<int>(role);
  }
  return mask;
}

std::string property(const pa_sink_info& sink, const char* key) {
  return text(pa_proplist_gets(sink.proplist, key));
}

/// A sound card says so of its port; a Bluetooth or USB headset, of itself.
bool has_headphones(const pa_sink_info& sink) {
  if (const pa_sink_port_info* port = sink.active_port) {
    if (port->type == PA_DEVICE_PORT_TYPE_HEADPHONES || port->type == PA_DEVICE_PORT_TYPE_HEADSET)
      return true;
  }
  const std::string form = property(sink, PA_PROP_DEVICE_FORM_FACTOR);
  return form == "headphone" || form == "headset";
}

Device describe(const pa_sink_info& sink) {
  return Device::of_server(text(sink.name), sink.channel_map.channels, mask_of(sink.channel_map),
                           has_headphones(sink));
}

struct Release {
  void operator()(pa_threaded_mainloop* loop) const { pa_threaded_mainloop_free(loop); }
  void operator()(pa_operation* operation) const { pa_operation_unref(operation); }
  void operator()(pa_context* context) const {
    pa_context_set_state_callback(context, nullptr, nullptr);
    pa_context_disconnect(context);
    pa_context_unref(context);
  }
};

template <class Object>
using Held = std::unique_ptr<Object, Release>;

/// Once the loop runs, its lock guards every member.
class Connection final : public PulseWatch {
 public:
  Connection(PulseAddress address, std::shared_ptr<DeviceReport> answer)
      : address_(std::move(address)),
        answer_(std::move(answer)),
        loop_(pa_threaded_mainloop_new()) {
    if (loop_)
      context_.reset(pa_context_new(pa_threaded_mainloop_get_api(loop_.get()), "soundstage"));
    if (!context_) {
      answer_->fail("libpulse could not be set up");
      return;
    }
    pa_context_set_state_callback(
        context_.get(), [](pa_context*, void* self) { of(self).on_state(); }, this);
    const char* server = address_.server.empty() ? nullptr : address_.server.c_str();
    if (pa_context_connect(context_.get(), server, PA_CONTEXT_NOAUTOSPAWN, nullptr) < 0 ||
        pa_threaded_mainloop_start(loop_.get()) < 0)
      report_error();
  }

  ~Connection() override {
    if (loop_) pa_threaded_mainloop_stop(loop_.get());
  }

  void move_to(const std::string& device) override {
    if (!context_) return;
    pa_threaded_mainloop_lock(loop_.get());
    if (std::exchange(address_.device, device) != device) ask();
    pa_threaded_mainloop_unlock(loop_.get());
  }

 private:
  static Connection& of(void* self) { return *static_cast<Connection*>(self); }

  void send(pa_operation* request) {
    if (!Held<pa_operation>(request)) report_error();
  }

  void report_error() {
    answer_->fail("the sound server: " + text(pa_strerror(pa_context_errno(context_.get()))));
  }

  void on_state() {
    const pa_context_state_t state = pa_context_get_state(context_.get());
    if (state == PA_CONTEXT_FAILED) report_error();
    if (state != PA_CONTEXT_READY) return;
    pa_context_set_subscribe_callback(
        context_.get(),
        [](pa_context*, pa_subscription_event_type_t, uint32_t, void* self) { of(self).ask(); },
        this);
    constexpr auto kChanges = static_cast<pa_subscription_mask_t>(
        PA_SUBSCRIPTION_MASK_SINK | PA_SUBSCRIPTION_MASK_CARD | PA_SUBSCRIPTION_MASK_SERVER);
    send(pa_context_subscribe(context_.get(), kChanges, nullptr, nullptr));
    ask();
  }

  /// Replies come in the order of the requests, so the list is read with the server's default
  /// known.
  void ask() {
    if (pa_context_get_state(context_.get()) != PA_CONTEXT_READY) return;
    send(pa_context_get_server_info(
        context_.get(),
        [](pa_context*, const pa_server_info* server, void* self) {
          if (server != nullptr) of(self).on_server(*server);
        },
        this));
    send(pa_context_get_sink_info_list(
        context_.get(),
        [](pa_context*, const pa_sink_info* sink, int, void* self) { of(self).on_sink(sink); },
        this));
  }

  void on_server(const pa_server_info& server) {
    default_device_ = text(server.default_sink_name);
    is_pipewire_ = text(server.server_name).find("PipeWire") != std::string::npos;
  }

  /// Null ends the list.
  void on_sink(const pa_sink_info* sink) {
    if (address_.number_key != nullptr && !is_pipewire_) {
      answer_->fail("the server at " + address_.server + " is not PipeWire");
    } else if (sink == nullptr) {
      answer_->fail("the sound server has no device \"" + wanted() + "\"");
    } else if (wanted() == text(sink->name) || wanted() == number_of(*sink)) {
      answer_->give(describe(*sink));
    }
  }

  const std::string& wanted() const {
    const bool named = !address_.device.empty() && address_.device != "@DEFAULT_SINK@";
    return named ? address_.device : default_device_;
  }

  std::string number_of(const pa_sink_info& sink) const {
    return address_.number_key != nullptr ? property(sink, address_.number_key)
                                          : std::to_string(sink.index);
  }

  PulseAddress address_;
  std::shared_ptr<DeviceReport> answer_;
  std::string default_device_;
  bool is_pipewire_ = false;
  Held<pa_threaded_mainloop> loop_;
  Held<pa_context> context_;
};

#endif

}  // namespace

PulseAddress PulseAddress::of_pulse(std::string server, std::string device) {
  if (device.empty()) device = text(g_getenv("PULSE_SINK"));
  return {std::move(server), std::move(device), nullptr, ""};
}

// PULSE_SERVER means nothing to such a client, and may well name another machine. The only
// pipewire-pulse that is known to belong to its daemon is the one in the same runtime folder.
PulseAddress PulseAddress::of_pipewire(const std::string& remote, const std::string& node,
                                       const char* number_key) {
  const std::string folder = variable_or("PIPEWIRE_RUNTIME_DIR", text(g_getenv("XDG_RUNTIME_DIR")));
  const std::string daemon = variable_or("PIPEWIRE_REMOTE", remote);
  const bool usual = daemon.empty() || daemon == "pipewire-0" || daemon == folder + "/pipewire-0";
  return {"unix:" + folder + "/pulse/native", variable_or("PIPEWIRE_NODE", node), number_key,
          usual && !folder.empty() ? "" : "only the session's usual PipeWire daemon can be asked"};
}

std::unique_ptr<PulseWatch> PulseWatch::start(PulseAddress address,
                                              std::shared_ptr<DeviceReport> answer) {
#if SOUNDSTAGE_HAS_PULSE
  if (address.unreachable.empty() && pulse_library() == nullptr)
    address.unreachable = std::string(kPulseSoname) + " is not installed";
  if (address.unreachable.empty())
    return std::make_unique<Connection>(std::move(address), std::move(answer));
#else
  address.unreachable = "this build has no libpulse";
#endif
  answer->fail(address.unreachable);
  return nullptr;
}

}  // namespace soundstage::gst
