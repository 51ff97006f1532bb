// An ALSA plug-in that stands for a sound card, and plays nothing:
//
//   pcm.NAME { type mock; fewest 2; most 8; maps [ "FL,FR" "FL,FR,RL,RR" ] }

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/eventfd.h>

#include <cstdlib>
#include <cstring>
#include <string>
#include <vector>

namespace {

struct Card {
  snd_pcm_ioplug_t plug{};
  std::vector<std::string> maps;
};

Card& card_of(snd_pcm_ioplug_t* plug) {
  return *static_cast<Card*>(plug->private_data);
}

/// ALSA frees what this returns.
snd_pcm_chmap_query_t** list_maps(snd_pcm_ioplug_t* plug) {
  const std::vector<std::string>& maps = card_of(plug).maps;
  if (maps.empty()) return nullptr;
  auto** list = static_cast<snd_pcm_chmap_query_t**>(std::calloc(maps.size() + 1, sizeof(void*)));
  for (std::size_t i = 0; i < maps.size(); ++i) {
    snd_pcm_chmap_t* map = snd_pcm_chmap_parse_string(maps[i].c_str());
    list[i] = static_cast<snd_pcm_chmap_query_t*>(std::calloc(map->channels + 2, sizeof(int)));
    list[i]->type = SND_CHMAP_TYPE_FIXED;
    std::memcpy(&list[i]->map, map, (map->channels + 1) * sizeof(int));
    std::free(map);
  }
  return list;
}

snd_pcm_ioplug_callback_t behaviour() {
  snd_pcm_ioplug_callback_t calls{};
  calls.start = calls.stop = [](snd_pcm_ioplug_t*) { return 0; };
  calls.pointer = [](snd_pcm_ioplug_t* plug) -> snd_pcm_sframes_t { return plug->appl_ptr; };
  calls.transfer = [](snd_pcm_ioplug_t* plug, const snd_pcm_channel_area_t*, snd_pcm_uframes_t,
                      snd_pcm_uframes_t frames) -> snd_pcm_sframes_t {
    usleep(frames * 1000000 / plug->rate);
    return frames;
  };
  calls.close = [](snd_pcm_ioplug_t* plug) {
    close(plug->poll_fd);
    delete &card_of(plug);
    return 0;
  };
  calls.query_chmaps = list_maps;
  return calls;
}

unsigned number(snd_config_t* definition, const char* key) {
  snd_config_t* node = nullptr;
  long value = 2;
  if (snd_config_search(definition, key, &node) >= 0) snd_config_get_integer(node, &value);
  return value;
}

std::vector<std::string> maps_in(snd_config_t* definition) {
  std::vector<std::string> maps;
  snd_config_t* node = nullptr;
  const char* text = nullptr;
  while (snd_config_search(definition, ("maps." + std::to_string(maps.size())).c_str(), &node) >=
             0 &&
         snd_config_get_string(node, &text) >= 0)
    maps.emplace_back(text);
  return maps;
}

}  // namespace

extern "C" {

int SND_PCM_PLUGIN_ENTRY(mock)(snd_pcm_t** pcm, const char* name, snd_config_t* /*root*/,
                               snd_config_t* definition, snd_pcm_stream_t stream, int mode) {
  static const snd_pcm_ioplug_callback_t calls = behaviour();
  auto* card = new Card{{}, maps_in(definition)};
  snd_pcm_ioplug_t* plug = &card->plug;
  plug->version = SND_PCM_IOPLUG_VERSION;
  plug->name = "mock card";
  plug->flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
  plug->poll_fd = eventfd(0, EFD_CLOEXEC);  // always ready to be written
  plug->poll_events = POLLOUT;
  plug->callback = &calls;
  plug->private_data = card;
  if (const int error = snd_pcm_ioplug_create(plug, name, stream, mode); error < 0) {
    calls.close(plug);
    return error;
  }
  const unsigned accesses[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
  const unsigned formats[] = {SND_PCM_FORMAT_S16, SND_PCM_FORMAT_S32};
  snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_ACCESS, 2, accesses);
  snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_FORMAT, 2, formats);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_CHANNELS, number(definition, "fewest"),
                                  number(definition, "most"));
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_RATE, 44100, 48000);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 128, 1U << 17U);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
  *pcm = plug->pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(mock)
}
