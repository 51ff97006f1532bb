#include "cli/desktop/session.h"

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "base/filter_type.h"

namespace soundstage::cli {
namespace {

/// A stream is linked a moment before it runs, which is the time to design for it.
constexpr std::chrono::seconds kStartingTime{1};

Renderer::Between between_cycles_of(pw_context* context) {
  return [loop = pw_context_get_data_loop(context)](const std::function<void()>& step) {
    pw_data_loop_invoke(
        loop,
        [](spa_loop*, bool, std::uint32_t, const void*, std::size_t, void* own) {
          (*static_cast<const std::function<void()>*>(own))();
          return 0;
        },
        0, nullptr, 0, /*block=*/true, const_cast<std::function<void()>*>(&step));
  };
}

/// The channels of the sink that the server's mixing puts a program on. It copies mono to all of
/// them, of which the front pair is enough.
std::uint64_t channels_fed_by(const Node& program) {
  const std::uint64_t all = Renderer::sink_layout().mask();
  const std::uint64_t front = Layout::named("stereo").mask();
  if (program.channels == 0 || (program.mask == 0 && program.channels > 2)) return all;
  const std::uint64_t rear = pw::bit_of(Role::kRearLeft) | pw::bit_of(Role::kRearRight);
  const bool has_rear_centre = (program.mask & pw::bit_of(Role::kRearCenter)) != 0;
  return front | (program.mask & all) | (has_rear_centre ? rear : 0);
}

std::optional<std::size_t> unfed_channel(std::uint64_t fed) {
  for (const Role role : {Role::kSideLeft, Role::kRearLeft}) {
    if ((fed & pw::bit_of(role)) == 0) return Renderer::sink_layout().find(role);
  }
  return std::nullopt;
}

gst::SharedValues defaults() {
  return gst::take_values(desktop::make_autostage_element().get());
}

}  // namespace

std::unique_ptr<Session> Session::open(pw_context* context, Graph::Choices& choices,
                                       std::function<void()> on_change) {
  pw::Held<pw_core> core(pw_context_connect(context, nullptr, 0));
  pw::Held<pw_core> nodes_core(core ? pw_context_connect(context, nullptr, 0) : nullptr);
  if (!nodes_core) return nullptr;
  return std::make_unique<Session>(context, std::move(core), std::move(nodes_core), choices,
                                   std::move(on_change));
}

Session::Session(pw_context* context, pw::Held<pw_core> core, pw::Held<pw_core> nodes_core,
                 Graph::Choices& choices, std::function<void()> on_change)
    : on_change_(std::move(on_change)),
      core_(std::move(core)),
      nodes_core_(std::move(nodes_core)),
      graph_(core_.get(), choices, on_change_),
      renderer_(between_cycles_of(context)),
      nodes_(nodes_core_.get(), renderer_, between_cycles_of(context), on_change_),
      wanted_(defaults()) {
  static const pw_core_events kEvents = [] {
    pw_core_events events{};
    events.version = PW_VERSION_CORE_EVENTS;
    events.done = [](void* self, std::uint32_t id, int sequence) {
      if (id == PW_ID_CORE) static_cast<Session*>(self)->take_answer(sequence);
    };
    events.error = [](void* self, std::uint32_t id, int, int result, const char*) {
      Session& session = *static_cast<Session*>(self);
      session.over_ |= id == PW_ID_CORE && (result == -EPIPE || result == -ECONNRESET);
      session.on_change_();
    };
    return events;
  }();
  pw_core_add_listener(core_.get(), hook_.get(), &kEvents, this);
  await(2);  // one brings the list of the server's objects, and the next what they hold
}

void Session::await(int round_trips) {
  round_trips_left_ = round_trips;
  awaited_ = pw_core_sync(core_.get(), PW_ID_CORE, 0);
}

void Session::take_answer(int sequence) {
  if (sequence != awaited_) return;
  if (--round_trips_left_ > 0) return await(round_trips_left_);
  over_ |= leaving_;
  on_change_();
}

void Session::leave() {
  for (const auto& [id, program] : programs_) {
    if (program.filling != Filling{}) graph_.set_filling(id, program.filling);
  }
  graph_.give_back_default();
  leaving_ = true;
  await(1);
}

bool Session::follow() {
  if (round_trips_left_ == 0 && graph_.check_choices()) await(1);
  if (round_trips_left_ > 0) return false;
  if (!graph_.has_device()) {
    nodes_.close_output();
    playing_ = {.served = true, .device = gst::Device::unknown("PipeWire has no sound device")};
    return false;
  }

  graph_.note_default();
  const std::vector<const Node*> programs = follow_programs();
  follow_channels(programs);
  const bool awake =
      Clock::now() - last_played_ < std::chrono::duration<double>(Renderer::kTailSeconds);
  nodes_.keep_awake(awake && renderer_.design() != nullptr);
  const std::optional<gst::Device> device = graph_.device_of(nodes_.output_id());
  if (device) {
    need_.device = *device;
    if (nodes_.rate() != 0) need_.rate = std::clamp(nodes_.rate(), kMinRate, kMaxRate);
    follow_settings();
    follow_volume(programs);
  }

  // The output goes first, to find the device. Programs come once there is a design for them.
  const desktop::DeviceEffect* const design = renderer_.design();
  const Layout output = design != nullptr ? design->format.output : need_.device.loudspeakers();
  if (!nodes_.aim_output(output.mask(), graph_.chosen_device(), device.has_value())) return true;
  if (design == nullptr) return false;
  playing_.describe(*design);
  if (device) playing_.device = *device;
  playing_.route = renderer_.route();
  playing_.problem = !unread_.empty() ? unread_ : refusal_;
  nodes_.declare_latency(playing_.latency_seconds);
  nodes_.open_sink();
  graph_.claim_default();
  return nodes_.is_flowing() || awake;
}

std::vector<const Node*> Session::follow_programs() {
  const Clock::time_point now = Clock::now();
  const std::vector<const Node*> linked = graph_.programs_of(nodes_.sink_id());
  std::erase_if(programs_, [&](const auto& known) {
    const bool left = std::ranges::count(linked, known.first, &Node::id) == 0;
    if (left && known.second.filling != Filling{})
      graph_.set_filling(known.first, known.second.filling);
    return left;
  });

  std::vector<const Node*> playing;
  for (const Node* node : linked) {
    Program& program = programs_.try_emplace(node->id, Program{now}).first->second;
    if (node->filling != Filling{} && program.filling == Filling{}) {
      program.filling = node->filling;
      graph_.set_filling(node->id, {});
    }
    if (node->running || now - program.linked < kStartingTime) playing.push_back(node);
  }
  const bool played = playing_.programs != 0;
  playing_.programs = std::ranges::count(linked, true, &Node::running);
  if (played || playing_.programs != 0) last_played_ = now;

  // Any that is paused may be the next to play.
  return playing.empty() ? linked : playing;
}

void Session::follow_channels(const std::vector<const Node*>& programs) {
  std::uint64_t fed = 0;
  for (const Node* program : programs) fed |= channels_fed_by(*program);
  if (fed != 0) need_.input = Layout::from_mask(fed);
  const bool has_mono = std::ranges::any_of(
      programs, [](const Node* program) { return program->channels == 1 && program->mask == 0; });
  renderer_.find_mono_on(has_mono ? unfed_channel(fed) : std::nullopt);
}

// The server applies both volumes ahead of the sink, where night mode would work against them.
void Session::follow_volume(const std::vector<const Node*>& programs) {
  double volume = 0;
  for (const Node* program : programs) volume = std::max(volume, program->volume);
  if (const Node* sink = graph_.node(nodes_.sink_id())) volume *= sink->volume;
  if (!(volume > 0)) return;  // silence has no level to keep
  const double db = 20 * std::log10(volume);
  if (std::exchange(hints_.volume_db, db) != db)
    renderer_.glide(*values_, hints_, /*at_once=*/false);
}

void Session::follow_settings() {
  if (watch_.has_news(need_.device)) {
    try {
      wanted_ = gst::take_values(desktop::settings_for(need_.device).get());
      unread_.clear();
    } catch (const std::runtime_error& cause) {
      unread_ = cause.what();
    }
    // A file that the values name may have been mended.
    if (values_ != tried_) met_.rate = 0;
  }
  if (!renderer_.settle(nodes_.is_flowing())) return;
  if (need_ != met_ || tried_->needs_redesign_for(*wanted_)) return redesign();
  if (tried_ == wanted_) return;
  tried_ = values_ = wanted_;
  refusal_ = values_->shortfall();
  renderer_.glide(*values_, hints_, /*at_once=*/!nodes_.is_flowing());
}

// Whatever is wrong with the settings, sound goes on: with the earlier ones, or else the defaults.
void Session::redesign() {
  const gst::SharedValues earlier = need_.device == met_.device ? values_ : nullptr;
  tried_ = wanted_;
  met_ = need_;
  refusal_.clear();
  for (const gst::SharedValues& values : {wanted_, earlier}) {
    try {
      if (values) return design_from(values);
    } catch (const DesignError& cause) {
      if (refusal_.empty()) refusal_ = cause.what();
    }
  }
  design_from(defaults());
}

void Session::design_from(const gst::SharedValues& values) {
  renderer_.play(desktop::design_for(need_.device, *values, need_.input, need_.rate), *values,
                 hints_, nodes_.is_flowing());
  values_ = values;
  if (refusal_.empty()) refusal_ = values->shortfall();
}

}  // namespace soundstage::cli
