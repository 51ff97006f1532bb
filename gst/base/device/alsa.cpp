#include "base/device/alsa.h"

#include <thread>
#include <utility>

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
};

template <class Object>
using Held = std::unique_ptr<Object, Release>;

/// The counts that ALSA has a standard order for.
Device device_with(unsigned channels, const std::string& pcm) {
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
  long slave_channels = 0;             ///< The first count that a slave is held to.

 private:
  static constexpr int kDeepest = 16;  // a definition may refer to itself

  Held<snd_config_t> look_up(const char* section, const std::string& name) const {
    snd_config_t* found = nullptr;
    const int error = snd_config_search_definition(top_.get(), section, name.c_str(), &found);
    return Held<snd_config_t>(error >= 0 ? found : nullptr);
  }

  void follow(const std::string& pcm, int depth) {
    if (slave_channels == 0 && !named) named = device_named_in(pcm);
    read(look_up("pcm", pcm).get(), depth + 1);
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
      read_slave(child(pcm, field("type") == "asym" ? "playback" : "slave"), depth + 1);
    }
  }

  void read_slave(snd_config_t* slave, int depth) {
    const std::string name = text_of(slave);
    const Held<snd_config_t> defined = name.empty() ? nullptr : look_up("pcm_slave", name);
    if (defined) slave = defined.get();
    if (snd_config_t* channels = child(slave, "channels");
        channels != nullptr && slave_channels == 0)
      snd_config_get_integer(channels, &slave_channels);
    read(child(slave, "pcm"), depth);
  }

  Held<snd_config_t> top_;
};

/// Opened with no conversion of channels, a plug takes only what its slave does.
Device open_and_see(const std::string& name) {
  snd_pcm_t* opened = nullptr;
  int error = snd_pcm_open(&opened, name.c_str(), SND_PCM_STREAM_PLAYBACK,
                           SND_PCM_NONBLOCK | SND_PCM_NO_AUTO_CHANNELS);
  const Held<snd_pcm_t> pcm(error >= 0 ? opened : nullptr);
  snd_pcm_hw_params_t* allocated = nullptr;
  if (error >= 0) error = snd_pcm_hw_params_malloc(&allocated);
  const Held<snd_pcm_hw_params_t> space(allocated);
  if (error >= 0) error = snd_pcm_hw_params_any(pcm.get(), space.get());
  if (error < 0) return Device::unknown("ALSA's " + name + ": " + snd_strerror(error));

  unsigned fewest = 0;
  unsigned most = 0;
  snd_pcm_hw_params_get_channels_min(space.get(), &fewest);
  snd_pcm_hw_params_get_channels_max(space.get(), &most);
  if (fewest == most || most <= 2) return device_with(most, name);
  // A card with spare sockets does not know which of them have loudspeakers.
  return Device::unknown("ALSA's " + name + " takes several channel counts");
}

void investigate(const std::string& pcm, const std::shared_ptr<Answer>& answer) {
  // The reason for a failure goes into the answer, not onto the terminal.
  snd_lib_error_set_local([](const char*, int, const char*, int, const char*, va_list) {});
  const Definition definition(pcm);
  if (definition.named) {
    answer->give(*definition.named);
  } else if (definition.server) {
    const auto watch = PulseWatch::start(*definition.server, answer);
    answer->wait_until_closed();
  } else {
    // The sink has the PCM open already, and a card without dmix cannot be opened twice.
    const Device seen = open_and_see(pcm);
    const bool settled = seen.layout || definition.slave_channels <= 0;
    answer->give(settled ? seen : device_with(definition.slave_channels, pcm));
  }
}

#endif

}  // namespace

void ask_alsa(const std::string& pcm, const std::shared_ptr<Answer>& answer) {
  if (const std::optional<Device> named = device_named_in(pcm)) return answer->give(*named);
#if SOUNDSTAGE_HAS_ALSA
  std::thread(investigate, pcm, answer).detach();
#else
  answer->fail("this build has no ALSA");
#endif
}

}  // namespace soundstage::gst
