#include "cli/desktop/nodes.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/desktop/service.h"
#include "cli/desktop/graph.h"
#include "cli/failure.h"

namespace soundstage::cli {
namespace {

Nodes& of(void* self) {
  return *static_cast<Nodes*>(self);
}

/// The two run as one, at the graph's rate, and are never linked to each other.
pw_properties* stream_properties(const char* name, const char* description) {
  return pw_properties_new(PW_KEY_NODE_NAME, name, PW_KEY_NODE_DESCRIPTION, description,
                           PW_KEY_MEDIA_NAME, description, PW_KEY_MEDIA_TYPE, "Audio",
                           PW_KEY_NODE_GROUP, "soundstage", PW_KEY_NODE_LINK_GROUP, "soundstage",
                           PW_KEY_NODE_VIRTUAL, "true", "resample.disable", "true",
                           "channelmix.upmix", "false", nullptr);
}

/// A rate of 0 is the graph's.
spa_audio_info_raw format_of(const Layout& layout, int rate = 0) {
  spa_audio_info_raw format{};
  format.format = SPA_AUDIO_FORMAT_F32P;
  format.rate = rate;
  for (const Loudspeaker& speaker : layout)
    format.position[format.channels++] = pw::kPositions.at(static_cast<std::size_t>(speaker.role));
  if (format.channels == 1) format.position[0] = SPA_AUDIO_CHANNEL_MONO;
  return format;
}

std::span<spa_data> planes_of(pw_buffer* buffer) {
  return {buffer->buffer->datas, buffer->buffer->n_datas};
}

}  // namespace

Nodes::Nodes(pw_core* core, Renderer& renderer, Renderer::Between between,
             std::function<void()> on_change)
    : core_(core),
      renderer_(renderer),
      between_(std::move(between)),
      on_change_(std::move(on_change)) {
  device_latency_.direction = SPA_DIRECTION_INPUT;
}

Nodes::~Nodes() {
  close_output();
  for (const Stream* own : {&sink_, &keeper_}) {
    if (own->stream) pw_stream_disconnect(own->stream.get());
  }
}

std::uint32_t Nodes::id_of(const Stream& own) {
  return own.stream ? pw_stream_get_node_id(own.stream.get()) : SPA_ID_INVALID;
}

bool Nodes::is_flowing() const {
  return sink_.stream &&
         pw_stream_get_state(sink_.stream.get(), nullptr) == PW_STREAM_STATE_STREAMING;
}

bool Nodes::is_broken() const {
  return std::ranges::any_of(std::array{&sink_, &output_, &keeper_}, [](const Stream* own) {
    return own->stream &&
           pw_stream_get_state(own->stream.get(), nullptr) <= PW_STREAM_STATE_UNCONNECTED;
  });
}

void Nodes::connect(Stream& own, pw_properties* properties, const pw_stream_events& events,
                    pw_direction direction, int flags, spa_audio_info_raw format) {
  own.stream.reset(pw_stream_new(core_, "soundstage", properties));
  if (!own.stream) throw Failure(Exit::kFailedWrite, "PipeWire cannot make a stream");
  pw_stream_add_listener(own.stream.get(), own.hook.get(), &events, this);
  pw::PodBuilder room;
  const spa_pod* offer = spa_format_audio_raw_build(room.get(), SPA_PARAM_EnumFormat, &format);
  flags |= PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS;
  const int result = pw_stream_connect(own.stream.get(), direction, PW_ID_ANY,
                                       static_cast<pw_stream_flags>(flags), &offer, 1);
  if (result < 0)
    throw Failure(Exit::kFailedWrite,
                  std::string("PipeWire takes no stream: ") + g_strerror(-result));
}

bool Nodes::aim_output(std::uint64_t mask, const std::string& target, bool linked) {
  using namespace std::chrono_literals;
  const auto now = std::chrono::steady_clock::now();
  if (std::exchange(wish_, std::pair(mask, target)) != std::pair(mask, target)) wished_at_ = now;
  if (output_.stream && wish_ == aim_) return true;
  // WirePlumber 0.4.13 may never link anything again if a stream goes while it is linking that.
  if (output_.stream && now - wished_at_ < (linked ? 150ms : 2000ms)) return false;
  close_output();
  aim_ = wish_;

  static const pw_stream_events kEvents = [] {
    pw_stream_events events{};
    events.version = PW_VERSION_STREAM_EVENTS;
    events.state_changed = [](void* self, pw_stream_state, pw_stream_state, const char*) {
      of(self).on_change_();
    };
    events.param_changed = [](void* self, std::uint32_t id, const spa_pod* param) {
      if (id == SPA_PARAM_Latency && param != nullptr) of(self).take_latency(param);
    };
    events.process = [](void* self) { of(self).give_output(); };
    return events;
  }();
  pw_properties* const properties = stream_properties(Graph::kOwnStream, "Soundstage output");
  pw_properties_set(properties, PW_KEY_NODE_PASSIVE, "true");
  pw_properties_set(properties, PW_KEY_TARGET_OBJECT, target.empty() ? nullptr : target.c_str());
  connect(output_, properties, kEvents, PW_DIRECTION_OUTPUT,
          PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_TRIGGER, format_of(Layout::from_mask(mask)));
  between_([this] { triggered_ = output_.stream.get(); });
  return true;
}

void Nodes::close_output() {
  if (!output_.stream) return;
  between_([this] { triggered_ = nullptr; });
  pw_stream_disconnect(output_.stream.get());
  output_.hook.remove();
  output_.stream.reset();
}

void Nodes::open_sink() {
  if (sink_.stream) return;
  open_keeper();
  static const pw_stream_events kEvents = [] {
    pw_stream_events events{};
    events.version = PW_VERSION_STREAM_EVENTS;
    events.state_changed = [](void* self, pw_stream_state, pw_stream_state, const char*) {
      of(self).on_change_();
    };
    events.io_changed = [](void* self, std::uint32_t id, void* area, std::uint32_t) {
      if (id != SPA_IO_Position) return;
      of(self).between_([&] { of(self).position_ = static_cast<spa_io_position*>(area); });
    };
    events.process = [](void* self) { of(self).take_input(); };
    return events;
  }();
  pw_properties* const properties = stream_properties(gst::desktop::kServedSink, "Soundstage");
  pw_properties_set(properties, PW_KEY_MEDIA_CLASS, "Audio/Sink");
  connect(sink_, properties, kEvents, PW_DIRECTION_INPUT, PW_STREAM_FLAG_NONE,
          format_of(Renderer::sink_layout()));
  publish_latency();
}

// With a class of its own, no mixer shows it as a recording. The session manager ignores it too, so
// it makes its own port, for which it must name a rate.
void Nodes::open_keeper() {
  static const pw_stream_events kEvents = [] {
    pw_stream_events events{};
    events.version = PW_VERSION_STREAM_EVENTS;
    events.process = [](void* self) {
      pw_stream* const keeper = of(self).keeper_.stream.get();
      while (pw_buffer* const buffer = pw_stream_dequeue_buffer(keeper))
        pw_stream_queue_buffer(keeper, buffer);
    };
    return events;
  }();
  pw_properties* const properties =
      pw_properties_new(PW_KEY_NODE_NAME, "soundstage.keeper", PW_KEY_MEDIA_CLASS,
                        "Soundstage/Keeper", PW_KEY_NODE_WANT_DRIVER, "false", "resample.disable",
                        "true", "adapter.auto-port-config", "{ mode = dsp }", nullptr);
  connect(keeper_, properties, kEvents, PW_DIRECTION_INPUT, PW_STREAM_FLAG_TRIGGER,
          format_of(Layout::named("mono"), Format{}.rate));
}

void Nodes::keep_awake(bool awake) {
  if (!awake) keeper_link_.reset();
  if (!awake || keeper_link_) return;
  const std::string from = std::to_string(sink_id());
  const std::string to = std::to_string(id_of(keeper_));
  // Unless a port is named, the link fails while something records the sink.
  const std::array<spa_dict_item, 3> ends{{{PW_KEY_LINK_OUTPUT_NODE, from.c_str()},
                                           {PW_KEY_LINK_OUTPUT_PORT, "monitor_FL"},
                                           {PW_KEY_LINK_INPUT_NODE, to.c_str()}}};
  const spa_dict properties{0, ends.size(), ends.data()};
  keeper_link_.reset(static_cast<pw_proxy*>(pw_core_create_object(
      core_, "link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK, &properties, 0)));
}

void Nodes::declare_latency(double seconds) {
  if (std::exchange(latency_seconds_, seconds) != seconds) publish_latency();
}

void Nodes::take_latency(const spa_pod* param) {
  spa_latency_info latency{};
  if (spa_latency_parse(param, &latency) < 0 || latency.direction != SPA_DIRECTION_INPUT) return;
  device_latency_ = latency;
  publish_latency();
}

void Nodes::publish_latency() {
  if (!sink_.stream) return;
  spa_latency_info latency = device_latency_;
  latency.min_ns += std::llround(latency_seconds_ * SPA_NSEC_PER_SEC);
  latency.max_ns += std::llround(latency_seconds_ * SPA_NSEC_PER_SEC);
  pw::PodBuilder room;
  const spa_pod* param = spa_latency_build(room.get(), SPA_PARAM_Latency, &latency);
  pw_stream_update_params(sink_.stream.get(), &param, 1);
}

void Nodes::take_input() noexcept {
  if (const spa_io_position* position = position_)
    rate_ = static_cast<int>(position->clock.rate.denom);
  while (pw_buffer* const buffer = pw_stream_dequeue_buffer(sink_.stream.get())) {
    std::array<const float*, SPA_AUDIO_MAX_CHANNELS> planes{};
    std::size_t channels = 0;
    std::size_t frames = Renderer::kMostFrames;
    for (const spa_data& plane : planes_of(buffer)) {
      const std::uint32_t offset = std::min(plane.chunk->offset, plane.maxsize);
      frames =
          std::min(frames, std::min(plane.chunk->size, plane.maxsize - offset) / sizeof(float));
      planes[channels++] = static_cast<const float*>(plane.data) + offset / sizeof(float);
    }
    if (channels == Renderer::sink_layout().size())
      renderer_.render({planes.data(), channels, frames});
    pw_stream_queue_buffer(sink_.stream.get(), buffer);
  }
  if (triggered_ != nullptr) pw_stream_trigger_process(triggered_);
  pw_stream_trigger_process(keeper_.stream.get());
}

void Nodes::give_output() noexcept {
  pw_buffer* const buffer = triggered_ != nullptr ? pw_stream_dequeue_buffer(triggered_) : nullptr;
  if (buffer == nullptr) return;
  const Input sound = renderer_.take_output();
  const std::span<spa_data> planes = planes_of(buffer);
  const bool silent = sound.frames() == 0 || sound.channels() != planes.size();
  const spa_io_position* const position = position_;
  const std::size_t cycle = position != nullptr ? position->clock.duration : 0;
  for (std::size_t c = 0; c < planes.size(); ++c) {
    const std::size_t frames =
        std::min(silent ? cycle : sound.frames(), planes[c].maxsize / sizeof(float));
    auto* const samples = static_cast<float*>(planes[c].data);
    silent ? std::fill_n(samples, frames, 0.0F) : std::copy_n(sound[c], frames, samples);
    *planes[c].chunk = {0, static_cast<std::uint32_t>(frames * sizeof(float)), sizeof(float), 0};
  }
  pw_stream_queue_buffer(triggered_, buffer);
}

}  // namespace soundstage::cli
