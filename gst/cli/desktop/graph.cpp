#include "cli/desktop/graph.h"

#include <glib.h>
#include <pipewire/extensions/metadata.h>
#include <spa/param/props.h>
#include <spa/pod/parser.h>

#include <algorithm>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <span>

#include "base/desktop/service.h"

namespace soundstage::cli {
namespace {

constexpr const char* kConfiguredKey = "default.configured.audio.sink";
constexpr const char* kUpmixKey = "channelmix.upmix";
constexpr const char* kCentreKey = "channelmix.fc-cutoff";
constexpr const char* kLfeKey = "channelmix.lfe-cutoff";

std::string text(const spa_dict* properties, const char* key) {
  const char* const value = properties != nullptr ? spa_dict_lookup(properties, key) : nullptr;
  return value != nullptr ? value : "";
}

std::uint32_t number(const std::string& digits) {
  return digits.empty() ? SPA_ID_INVALID : std::strtoul(digits.c_str(), nullptr, 10);
}

/// That of {"name": "…"}.
std::string name_in(const char* json) {
  const std::unique_ptr<pw_properties, decltype(&pw_properties_free)> fields(
      pw_properties_new_string(json != nullptr ? json : ""), pw_properties_free);
  return text(&fields->dict, "name");
}

/// Null if the object lacks it. Of a choice, it is the default.
const spa_pod* field(const spa_pod* object, std::uint32_t key) {
  const spa_pod_prop* const found = spa_pod_find_prop(object, nullptr, key);
  std::uint32_t count = 0;
  std::uint32_t choice = 0;
  return found != nullptr ? spa_pod_get_values(&found->value, &count, &choice) : nullptr;
}

template <class Value>
std::optional<Value> value_of(const spa_pod* pod, std::uint32_t type) {
  if (pod == nullptr || pod->type != type || pod->size < sizeof(Value)) return std::nullopt;
  return *static_cast<const Value*>(SPA_POD_BODY_CONST(pod));
}

template <class Value>
std::span<const Value> values_of(const spa_pod* pod, std::uint32_t type) {
  std::uint32_t count = 0;
  const void* const values = pod != nullptr ? spa_pod_get_array(pod, &count) : nullptr;
  if (values == nullptr || SPA_POD_ARRAY_VALUE_TYPE(pod) != type) return {};
  return {static_cast<const Value*>(values), count};
}

std::string_view text_of(const spa_pod* pod) {
  const char* value = "";
  if (pod != nullptr) spa_pod_get_string(pod, &value);
  return value;
}

/// What follows `key` in a struct of keys and values.
const spa_pod* entry(const spa_pod* pairs, std::string_view key) {
  if (pairs == nullptr || spa_pod_is_struct(pairs) == 0) return nullptr;
  spa_pod_parser parser{};
  spa_pod_frame frame{};
  spa_pod_parser_pod(&parser, pairs);
  spa_pod_parser_push_struct(&parser, &frame);
  while (const spa_pod* each = spa_pod_parser_next(&parser)) {
    if (text_of(each) == key) return spa_pod_parser_next(&parser);
  }
  return nullptr;
}

/// Of several that are offered, the session manager takes the one with the most channels.
void take_format(Node& node, const spa_pod* format, bool only_if_larger) {
  const auto channels =
      value_of<std::int32_t>(field(format, SPA_FORMAT_AUDIO_channels), SPA_TYPE_Int).value_or(0);
  if (std::cmp_less_equal(channels, only_if_larger ? node.channels : 0)) return;
  node.channels = channels;
  node.mask = 0;
  const auto positions =
      values_of<std::uint32_t>(field(format, SPA_FORMAT_AUDIO_position), SPA_TYPE_Id);
  for (std::size_t role = 0; role < pw::kPositions.size(); ++role) {
    if (std::ranges::count(positions, static_cast<std::uint32_t>(pw::kPositions[role])) != 0)
      node.mask |= pw::bit_of(static_cast<Role>(role));
  }
}

void take_controls(Node& node, const spa_pod* controls) {
  const spa_pod* const mixing = field(controls, SPA_PROP_params);
  if (const auto upmix = value_of<std::int32_t>(entry(mixing, kUpmixKey), SPA_TYPE_Bool)) {
    node.filling = {*upmix != 0,
                    value_of<float>(entry(mixing, kCentreKey), SPA_TYPE_Float).value_or(0),
                    value_of<float>(entry(mixing, kLfeKey), SPA_TYPE_Float).value_or(0)};
  }
  const auto volumes = values_of<float>(field(controls, SPA_PROP_channelVolumes), SPA_TYPE_Float);
  const auto mute = value_of<std::int32_t>(field(controls, SPA_PROP_mute), SPA_TYPE_Bool);
  if (!mute) return;
  const float all = value_of<float>(field(controls, SPA_PROP_volume), SPA_TYPE_Float).value_or(1);
  node.volume = *mute != 0 ? 0 : all * (volumes.empty() ? 1 : std::ranges::max(volumes));
}

bool is_worn(std::string_view kind) {
  return kind == "headphone" || kind == "headphones" || kind == "headset";
}

bool is_device(const Node& node) {
  return node.is_sink && node.name != gst::desktop::kServedSink;
}

}  // namespace

/// A node, a card or the metadata.
struct Graph::Object {
  static Object& of(void* self) { return *static_cast<Object*>(self); }

  void take_info(const pw_node_info& info) {
    node->running = info.state == PW_NODE_STATE_RUNNING;
    if ((info.change_mask & PW_NODE_CHANGE_MASK_PROPS) == 0) return;
    node->priority = static_cast<int>(
        g_ascii_strtoll(text(info.props, PW_KEY_PRIORITY_SESSION).c_str(), nullptr, 10));
    node->target = text(info.props, PW_KEY_TARGET_OBJECT);
    node->card = text(info.props, PW_KEY_DEVICE_ID);
    node->place_on_card = text(info.props, "card.profile.device");
    node->form = text(info.props, PW_KEY_DEVICE_FORM_FACTOR);
    // As it is spelt for a device that was made through PulseAudio's protocol.
    if (node->form.empty()) node->form = text(info.props, "device.form_factor");
  }

  void take_node_param(std::uint32_t id, std::uint32_t index, const spa_pod* param) {
    if (id == SPA_PARAM_Props) return take_controls(*node, param);
    if (id == SPA_PARAM_Format) negotiated = true;
    if (id == SPA_PARAM_Format || !negotiated)
      take_format(*node, param, /*only_if_larger=*/index != 0 && id == SPA_PARAM_EnumFormat);
  }

  void take_route(const spa_pod* route) {
    const auto place = value_of<std::int32_t>(field(route, SPA_PARAM_ROUTE_device), SPA_TYPE_Int);
    if (!place) return;
    ports[std::to_string(*place)] = {
        is_worn(text_of(entry(field(route, SPA_PARAM_ROUTE_info), "port.type"))),
        value_of<std::uint32_t>(field(route, SPA_PARAM_ROUTE_available), SPA_TYPE_Id) !=
            static_cast<std::uint32_t>(SPA_PARAM_AVAILABILITY_no)};
  }

  Graph& graph;
  pw::Held<pw_proxy> proxy;
  pw::Hook hook{};

  std::optional<Node> node{};
  bool negotiated = false;

  std::map<std::string, Port> ports{};  ///< Of a card, by the place of their sinks.
  std::string form{};
};

Graph::Graph(pw_core* core, Choices& choices, std::function<void()> on_change)
    : on_change_(std::move(on_change)),
      registry_(reinterpret_cast<pw_proxy*>(pw_core_get_registry(core, PW_VERSION_REGISTRY, 0))),
      choices_(choices) {
  static const pw_registry_events kEvents{
      PW_VERSION_REGISTRY_EVENTS,
      [](void* self, std::uint32_t id, std::uint32_t, const char* type, std::uint32_t,
         const spa_dict* properties) {
        static_cast<Graph*>(self)->add(id, type, properties);
        static_cast<Graph*>(self)->on_change_();
      },
      [](void* self, std::uint32_t id) {
        Graph& graph = *static_cast<Graph*>(self);
        graph.objects_.erase(id);
        graph.links_.erase(id);
        graph.lost_manager_ |= id == graph.metadata_;
        graph.on_change_();
      }};
  pw_proxy_add_object_listener(registry_.get(), hook_.get(), &kEvents, this);
}

Graph::~Graph() = default;

Graph::Object& Graph::bind(std::uint32_t id, const char* type, std::uint32_t version,
                           const void* events) {
  void* const proxy =
      pw_registry_bind(reinterpret_cast<pw_registry*>(registry_.get()), id, type, version, 0);
  std::unique_ptr<Object>& object = objects_[id];
  // NOLINTNEXTLINE(modernize-make-unique): Clang 14 cannot make an aggregate with parentheses.
  object.reset(new Object{*this, pw::Held<pw_proxy>(static_cast<pw_proxy*>(proxy))});
  pw_proxy_add_object_listener(object->proxy.get(), object->hook.get(), events, object.get());
  return *object;
}

void Graph::add(std::uint32_t id, std::string_view type, const spa_dict* properties) {
  static const pw_node_events kNodeEvents{
      PW_VERSION_NODE_EVENTS,
      [](void* self, const pw_node_info* info) {
        Object::of(self).take_info(*info);
        Object::of(self).graph.on_change_();
      },
      [](void* self, int, std::uint32_t kind, std::uint32_t index, std::uint32_t,
         const spa_pod* param) {
        if (param != nullptr) Object::of(self).take_node_param(kind, index, param);
        Object::of(self).graph.on_change_();
      }};
  static const pw_device_events kCardEvents{
      PW_VERSION_DEVICE_EVENTS,
      [](void* self, const pw_device_info* info) {
        if ((info->change_mask & PW_DEVICE_CHANGE_MASK_PROPS) != 0)
          Object::of(self).form = text(info->props, PW_KEY_DEVICE_FORM_FACTOR);
        Object::of(self).graph.on_change_();
      },
      [](void* self, int, std::uint32_t, std::uint32_t, std::uint32_t, const spa_pod* route) {
        if (route != nullptr) Object::of(self).take_route(route);
        Object::of(self).graph.on_change_();
      }};

  const std::string kind = text(properties, PW_KEY_MEDIA_CLASS);
  const bool is_sink = kind == "Audio/Sink" || kind == "Audio/Duplex";
  if (type == PW_TYPE_INTERFACE_Link) {
    links_[id] = {number(text(properties, PW_KEY_LINK_OUTPUT_NODE)),
                  number(text(properties, PW_KEY_LINK_INPUT_NODE))};
    const Node* const sink = node(links_[id].second);
    choices_in_doubt_ |= sink != nullptr && is_device(*sink);
  } else if (type == PW_TYPE_INTERFACE_Node && !kind.starts_with("Stream/Input") &&
             kind.find("Video") == kind.npos && kind.find("Midi") == kind.npos) {
    Object& object = bind(id, PW_TYPE_INTERFACE_Node, PW_VERSION_NODE, &kNodeEvents);
    Node& node = object.node.emplace();
    node.id = id;
    node.name = text(properties, PW_KEY_NODE_NAME);
    node.serial = text(properties, PW_KEY_OBJECT_SERIAL);
    node.is_sink = is_sink;
    // A device's ports are made from what it offers, whatever it is opened with later.
    std::array<std::uint32_t, 3> wanted{SPA_PARAM_EnumFormat, SPA_PARAM_Props, SPA_PARAM_Format};
    pw_node_subscribe_params(reinterpret_cast<pw_node*>(object.proxy.get()), wanted.data(),
                             is_sink ? 2 : 3);
  } else if (type == PW_TYPE_INTERFACE_Device && kind == "Audio/Device") {
    const Object& card = bind(id, PW_TYPE_INTERFACE_Device, PW_VERSION_DEVICE, &kCardEvents);
    std::uint32_t wanted = SPA_PARAM_Route;
    pw_device_subscribe_params(reinterpret_cast<pw_device*>(card.proxy.get()), &wanted, 1);
  } else if (type == PW_TYPE_INTERFACE_Metadata &&
             text(properties, PW_KEY_METADATA_NAME) == "default") {
    metadata_ = id;
    bind_metadata();
  }
}

void Graph::bind_metadata() {
  static const pw_metadata_events kEvents{
      PW_VERSION_METADATA_EVENTS,
      [](void* self, std::uint32_t subject, const char* key, const char*, const char* value) {
        if (key != nullptr) Object::of(self).graph.take_metadata(subject, key, value);
        Object::of(self).graph.on_change_();
        return 0;
      }};
  bind(metadata_, PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA, &kEvents);
}

bool Graph::check_choices() {
  if (!std::exchange(choices_in_doubt_, false) || metadata_ == SPA_ID_INVALID || lost_manager_)
    return false;
  bind_metadata();
  return true;
}

void Graph::take_metadata(std::uint32_t subject, std::string_view key, const char* value) {
  if (subject == PW_ID_CORE && key == kConfiguredKey) {
    configured_ = name_in(value);
    configured_.empty() ? choices_.clear() : choose(configured_);
  } else if (subject == PW_ID_CORE && key == "default.audio.sink") {
    if (name_in(value) != gst::desktop::kServedSink) default_device_ = name_in(value);
  } else if (const Node* stream = node(subject);
             stream != nullptr && stream->name == kOwnStream && value != nullptr) {
    for (const auto& [id, object] : objects_) {
      const std::optional<Node>& target = object->node;
      // A move to where it was going is no choice, and may be read again after a later one.
      if (target && target->name != stream->target &&
          ((key == "target.node" && id == number(value)) ||
           (key == "target.object" && (target->serial == value || target->name == value))))
        choose(target->name);
    }
  }
}

void Graph::choose(const std::string& device) {
  if (device == gst::desktop::kServedSink) return;
  std::erase(choices_, device);
  choices_.insert(choices_.begin(), device);
}

const Node* Graph::node(std::uint32_t id) const {
  const auto found = objects_.find(id);
  return found != objects_.end() && found->second->node ? &*found->second->node : nullptr;
}

std::vector<const Node*> Graph::programs_of(std::uint32_t sink) const {
  std::vector<const Node*> programs;
  for (const auto& [id, ends] : links_) {
    const Node* const program = ends.second == sink ? node(ends.first) : nullptr;
    if (program != nullptr && std::ranges::count(programs, program) == 0)
      programs.push_back(program);
  }
  return programs;
}

Graph::Port Graph::port_of(const Node& sink) const {
  Port port;
  if (const auto card = objects_.find(number(sink.card)); card != objects_.end()) {
    const std::map<std::string, Port>& ports = card->second->ports;
    if (ports.contains(sink.place_on_card)) port = ports.at(sink.place_on_card);
    port.headphones |= is_worn(card->second->form);
  }
  port.headphones |= is_worn(sink.form);
  return port;
}

std::optional<gst::Device> Graph::device_of(std::uint32_t stream) const {
  for (const auto& [id, ends] : links_) {
    const Node* const sink = ends.first == stream ? node(ends.second) : nullptr;
    if (sink != nullptr && is_device(*sink) && sink->channels != 0)
      return gst::Device::of_server(sink->name, sink->channels, sink->mask,
                                    port_of(*sink).headphones);
  }
  return std::nullopt;
}

std::vector<const Node*> Graph::devices() const {
  std::vector<const Node*> all;
  for (const auto& [id, object] : objects_) {
    const std::optional<Node>& sink = object->node;
    if (sink && is_device(*sink) && port_of(*sink).available) all.push_back(&*sink);
  }
  return all;
}

bool Graph::has_device() const {
  return !devices().empty();
}

std::string Graph::chosen_device() const {
  const auto chosen = std::ranges::find_first_of(choices_, devices(), {}, {}, &Node::name);
  return chosen != choices_.end() ? *chosen : "";
}

void Graph::note_default() {
  if (default_device_.empty() || std::exchange(noted_default_, true)) return;
  std::optional<int> own;
  std::optional<int> best_other;
  for (const Node* sink : devices()) {
    std::optional<int>& priority = sink->name == default_device_ ? own : best_other;
    priority = std::max(priority.value_or(sink->priority), sink->priority);
  }
  if (own <= best_other && std::ranges::count(choices_, default_device_) == 0)
    choices_.push_back(default_device_);
}

void Graph::claim_default() {
  configure_default(gst::desktop::kServedSink);
}

void Graph::give_back_default() {
  if (configured_ == gst::desktop::kServedSink)
    configure_default(choices_.empty() ? "" : choices_.front());
}

void Graph::configure_default(const std::string& sink) {
  if (metadata_ == SPA_ID_INVALID || lost_manager_ || std::exchange(configured_, sink) == sink)
    return;
  const std::string value =
      nlohmann::json{{"name", sink}}.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  pw_metadata_set_property(reinterpret_cast<pw_metadata*>(objects_.at(metadata_)->proxy.get()),
                           PW_ID_CORE, kConfiguredKey, sink.empty() ? nullptr : "Spa:String:JSON",
                           sink.empty() ? nullptr : value.c_str());
}

void Graph::set_filling(std::uint32_t stream, const Filling& filling) {
  if (node(stream) == nullptr) return;
  pw::PodBuilder room;
  spa_pod_builder* const builder = room.get();
  std::array<spa_pod_frame, 2> frames{};
  spa_pod_builder_push_object(builder, &frames[0], SPA_TYPE_OBJECT_Props, SPA_PARAM_Props);
  spa_pod_builder_prop(builder, SPA_PROP_params, 0);
  spa_pod_builder_push_struct(builder, &frames[1]);
  spa_pod_builder_string(builder, kUpmixKey);
  spa_pod_builder_bool(builder, filling.upmix);
  spa_pod_builder_string(builder, kCentreKey);
  spa_pod_builder_float(builder, filling.centre_hertz);
  spa_pod_builder_string(builder, kLfeKey);
  spa_pod_builder_float(builder, filling.lfe_hertz);
  spa_pod_builder_pop(builder, &frames[1]);
  const auto* const controls = static_cast<spa_pod*>(spa_pod_builder_pop(builder, &frames[0]));
  pw_node_set_param(reinterpret_cast<pw_node*>(objects_.at(stream)->proxy.get()), SPA_PARAM_Props,
                    0, controls);
}

}  // namespace soundstage::cli
