#include "base/device/alsa.h"

#include <algorithm>
#include <set>
#include <thread>
#include <utility>
#include <vector>

#include "base/device/config.h"
#include "base/device/pulse.h"

#if SOUNDSTAGE_HAS_ALSA
extern "C" {  // ALSA 1.2.8 declares snd_lib_error_set_local() outside its own such block
#include <alsa/asoundlib.h>
}
#endif

namespace soundstage::gst {
namespace {

/// Five channels would be taken for 5.0, so 4.1 goes without its LFE.
std::optional<Device> device_named_in(const std::string& pcm) {
  constexpr std::pair<const char*, const char*> kNames[] = {
      {"surround21", "2.1"}, {"surround40", "quad"}, {"surround41", "quad"},
      {"surround50", "5.0"}, {"surround51", "5.1"},  {"surround71", "7.1"}};
  for (const auto& [name, layout] : kNames) {
    if (pcm.find(name) != std::string::npos) return Device{Layout::named(layout), false, ""};
  }
  return std::nullopt;
}

#if SOUNDSTAGE_HAS_ALSA

struct Release {
  void operator()(snd_config_t* config) const { snd_config_unref(config); }
  void operator()(snd_pcm_t* pcm) const { snd_pcm_close(pcm); }
  void operator()(snd_pcm_hw_params_t* space) const { snd_pcm_hw_params_free(space); }
  void operator()(snd_pcm_chmap_query_t** maps) const { snd_pcm_free_chmaps(maps); }
};

template <class Object>
using Held = std::unique_ptr<Object, Release>;

/// The counts that ALSA has a standard order for.
Device device_with(std::size_t channels, const std::string& pcm) {
  constexpr std::pair<unsigned, const char*> kCounts[] = {
      {1, "mono"}, {2, "stereo"}, {4, "quad"}, {6, "5.1"}, {8, "7.1"}};
  for (const auto& [count, layout] : kCounts) {
    if (channels == count) return {Layout::named(layout), false, ""};
  }
  return Device::unknown("ALSA does not name the " + std::to_string(channels) + " channels of " +
                         pcm);
}

/// Null if there is none.
snd_config_t* child(snd_config_t* node, const char* key) {
  snd_config_t* found = nullptr;
  return node != nullptr && snd_config_search(node, key, &found) >= 0 ? found : nullptr;
}

/// Empty unless the node is a string.
std::string text_of(snd_config_t* node) {
  const char* text = nullptr;
  return node != nullptr && snd_config_get_string(node, &text) >= 0 && text != nullptr ? text : "";
}

std::vector<snd_config_t*> children(snd_config_t* node) {
  std::vector<snd_config_t*> all;
  if (node == nullptr || snd_config_get_type(node) != SND_CONFIG_TYPE_COMPOUND) return all;
  for (auto* at = snd_config_iterator_first(node); at != snd_config_iterator_end(node);
       at = snd_config_iterator_next(at))
    all.push_back(snd_config_iterator_entry(at));
  return all;
}

/// How many channels a ttable keeps apart: those up to the first that it drops, and no more than it
/// has outputs for.
std::size_t width_of(snd_config_t* table) {
  std::set<std::string> outputs;
  for (std::size_t inputs = 0;; ++inputs) {
    bool heard = false;
    for (snd_config_t* entry : children(child(table, std::to_string(inputs).c_str()))) {
      const char* output = nullptr;
      double gain = 0;
      if (snd_config_get_id(entry, &output) < 0 || snd_config_get_ireal(entry, &gain) < 0 ||
          gain == 0)
        continue;
      outputs.insert(output);
      heard = true;
    }
    if (!heard) return std::min(inputs, outputs.size());
  }
}

/// What ALSA's configuration says of a PCM and its slaves.
class Definition {
 public:
  explicit Definition(const std::string& pcm) {
    snd_config_t* top = nullptr;
    if (snd_config_update_ref(&top) < 0) return;
    top_.reset(top);
    follow(pcm, 0);
  }

  std::optional<PulseAddress> server;  ///< If the chain ends in one.
  std::optional<Device> named;         ///< By a name such as surround51 along the chain.
  std::optional<std::size_t> width;    ///< The fewest channels that a link of it is held to.

 private:
  static constexpr int kDeepest = 16;  // a definition may refer to itself

  Held<snd_config_t> look_up(const char* section, const std::string& name) const {
    snd_config_t* found = nullptr;
    const int error = snd_config_search_definition(top_.get(), section, name.c_str(), &found);
    return Held<snd_config_t>(error >= 0 ? found : nullptr);
  }

  void narrow_to(std::size_t channels) { width = std::min(channels, width.value_or(channels)); }

  void follow(const std::string& pcm, int depth) {
    named = device_named_in(pcm);
    if (!named) read(look_up("pcm", pcm).get(), depth + 1);
  }

  /// `pcm` is a definition or the name of one.
  void read(snd_config_t* pcm, int depth) {
    if (pcm == nullptr || depth > kDeepest) return;
    if (const std::string name = text_of(pcm); !name.empty()) return follow(name, depth);
    const auto field = [pcm](const char* key) { return text_of(child(pcm, key)); };
    if (field("type") == "pulse") {
      server = PulseAddress::of_pulse(field("server"), field("device"));
    } else if (field("type") == "pipewire") {
      const std::string node = field("playback_node");
      server = PulseAddress::of_pipewire(field("server"), node == "-1" ? "" : node);
    } else {
      if (snd_config_t* table = child(pcm, "ttable")) narrow_to(width_of(table));
      if (snd_config_t* bindings = child(pcm, "bindings")) narrow_to(children(bindings).size());
      read_slave(child(pcm, field("type") == "asym" ? "playback" : "slave"), depth + 1);
    }
  }

  void read_slave(snd_config_t* slave, int depth) {
    const std::string name = text_of(slave);
    const Held<snd_config_t> defined = name.empty() ? nullptr : look_up("pcm_slave", name);
    if (defined) slave = defined.get();
    long count = 0;
    if (snd_config_t* channels = child(slave, "channels");
        channels != nullptr && snd_config_get_integer(channels, &count) >= 0 && count > 0)
      narrow_to(count);
    read(child(slave, "pcm"), depth);
  }

  Held<snd_config_t> top_;
};

/// The widest of the standard layouts whose channels all have a loudspeaker in the map. Nothing if
/// the driver names none of them.
std::optional<Layout> layout_of(const snd_pcm_chmap_t& map) {
  constexpr std::pair<unsigned, Role> kRoles[] = {
      {SND_CHMAP_FL, Role::kFrontLeft},   {SND_CHMAP_FR, Role::kFrontRight},
      {SND_CHMAP_FC, Role::kFrontCenter}, {SND_CHMAP_LFE, Role::kLfe},
      {SND_CHMAP_RL, Role::kRearLeft},    {SND_CHMAP_RR, Role::kRearRight},
      {SND_CHMAP_SL, Role::kSideLeft},    {SND_CHMAP_SR, Role::kSideRight}};
  std::optional<Layout> widest;
  std::uint64_t mask = 0;
  for (unsigned channel = 0; channel < map.channels; ++channel) {
    for (const auto& [position, role] : kRoles) {
      if ((map.pos[channel] & SND_CHMAP_POSITION_MASK) == position)
        mask |= std::uint64_t{1} << static_cast<int>(role);
    }
    if (mask == 0) continue;
    const std::optional<Layout> standard = device_with(channel + 1, "").layout;
    if (!widest) widest = Layout::named("stereo");
    if (standard && standard->size() > 2 && can_hold(Layout::from_mask(mask), *standard))
      widest = standard;
  }
  return widest;
}

/// The layout of each of its channel maps, the narrowest first.
std::vector<Layout> layouts_offered_by(snd_pcm_t* pcm) {
  std::vector<Layout> layouts;
  const Held<snd_pcm_chmap_query_t*> maps(snd_pcm_query_chmaps(pcm));
  for (auto** each = maps.get(); each != nullptr && *each != nullptr; ++each) {
    if (const std::optional<Layout> layout = layout_of((*each)->map)) layouts.push_back(*layout);
  }
  std::sort(layouts.begin(), layouts.end(),
            [](const Layout& a, const Layout& b) { return a.size() < b.size(); });
  return layouts;
}

/// That a card takes a channel does not show a loudspeaker on it. Its channel maps do, if they
/// leave no choice, and so does a count that somebody has written into its definition: `stated`.
Device open_and_see(const std::string& name, std::optional<std::size_t> stated) {
  const auto unknown = [&name](const std::string& why) {
    return Device::unknown("ALSA's " + name + ": " + why);
  };
  // With no conversion of channels, a plug takes only what its slave does.
  snd_pcm_t* opened = nullptr;
  int error = snd_pcm_open(&opened, name.c_str(), SND_PCM_STREAM_PLAYBACK,
                           SND_PCM_NONBLOCK | SND_PCM_NO_AUTO_CHANNELS);
  // The sink has the PCM open already, and a card without dmix cannot be opened twice.
  if (error < 0) return stated ? device_with(*stated, name) : unknown(snd_strerror(error));
  const Held<snd_pcm_t> pcm(opened);
  snd_pcm_hw_params_t* allocated = nullptr;
  error = snd_pcm_hw_params_malloc(&allocated);
  const Held<snd_pcm_hw_params_t> space(allocated);
  if (error >= 0) error = snd_pcm_hw_params_any(pcm.get(), space.get());
  if (error < 0) return unknown(snd_strerror(error));

  unsigned most = 0;
  snd_pcm_hw_params_get_channels_max(space.get(), &most);
  if (most <= 2) return device_with(most, name);
  const std::vector<Layout> offered = layouts_offered_by(pcm.get());
  if (!offered.empty() && (stated || offered.front() == offered.back()))
    return {offered.back(), false, ""};
  if (stated) return device_with(std::min<std::size_t>(*stated, most), name);
  return unknown("nothing shows which of its channels have loudspeakers");
}

void investigate(const std::string& pcm, const std::shared_ptr<DeviceReport>& answer) {
  // The reason for a failure goes into the answer, not onto the terminal.
  snd_lib_error_set_local([](const char*, int, const char*, int, const char*, va_list) {});
  const Definition definition(pcm);
  const std::optional<std::size_t> width = definition.width;
  const auto give_what_passes = [&](const Device& device) {
    const bool passes = !width || !device.layout || device.layout->size() <= *width;
    answer->give(passes ? device : device_with(*width, pcm));
  };
  if (definition.named) {
    give_what_passes(*definition.named);
  } else if (!definition.server) {
    give_what_passes(open_and_see(pcm, width));
  } else if (width) {
    const auto behind = std::make_shared<DeviceReport>();
    const auto watch = PulseWatch::start(*definition.server, behind);
    give_what_passes(behind->get());
  } else {
    const auto watch = PulseWatch::start(*definition.server, answer);
    answer->wait_until_closed();
  }
}

#endif

}  // namespace

void ask_alsa(const std::string& pcm, const std::shared_ptr<DeviceReport>& answer) {
  if (const std::optional<Device> named = device_named_in(pcm)) return answer->give(*named);
#if SOUNDSTAGE_HAS_ALSA
  std::thread(investigate, pcm, answer).detach();
#else
  answer->fail("this build has no ALSA");
#endif
}

}  // namespace soundstage::gst
