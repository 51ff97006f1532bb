#include "players/playback.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "players/servers.h"
#include "support/measures.h"

namespace soundstage::test {

Playback::Playback(const std::string& line)
    : pipeline_(gst_parse_launch(line.c_str(), nullptr)), filter_(element("it")) {
  if (const Owned<GstElement> idle = element("idle"))
    gst_element_set_locked_state(idle.get(), TRUE);
  start();
}

Playback::Playback(const char* player, const std::string& path, const std::string& filter,
                   const std::string& sink)
    : pipeline_(gst_element_factory_make(player, nullptr)),
      filter_(GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(filter.c_str(), nullptr)))) {
  g_object_set(pipeline_.get(), "uri",
               gst::take_string(gst_filename_to_uri(path.c_str(), nullptr)).c_str(), "audio-filter",
               filter_.get(), "audio-sink",
               gst_parse_bin_from_description(sink.c_str(), TRUE, nullptr), nullptr);
  start();
}

void Playback::start() {
  EXPECT_TRUE(start_playing(pipeline_.get()));
}

Owned<GstElement> Playback::element(const char* name) const {
  return Owned<GstElement>(gst_bin_get_by_name(pipeline_.bin(), name));
}

std::string Playback::text(const char* property) const {
  gchar* value = nullptr;
  g_object_get(filter_.get(), property, &value, nullptr);
  return gst::take_string(value);
}

void Playback::read_bus() {
  const Owned<GstBus> bus(gst_element_get_bus(pipeline_.get()));
  while (const Owned<GstMessage> message{gst_bus_pop(bus.get())}) {
    if (message->type == GST_MESSAGE_ERROR) error_ = complaint_in(message.get());
    if (message->type == GST_MESSAGE_LATENCY) gst_bin_recalculate_latency(pipeline_.bin());
    if (message->type == GST_MESSAGE_WARNING && message->src == GST_OBJECT(filter_.get()))
      warnings_.push_back(complaint_in(message.get()));
  }
}

std::string Playback::attend() {
  read_bus();
  return error_;
}

std::string Playback::layout_now() {
  if (!attend().empty()) return error_;
  const Owned<GstPad> pad(gst_element_get_static_pad(filter_.get(), "src"));
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad.get()));
  if (!caps) return "";
  int channels = 0;
  guint64 mask = 0;
  gst_structure_get(gst_caps_get_structure(caps.get(), 0), "channels", G_TYPE_INT, &channels,
                    "channel-mask", GST_TYPE_BITMASK, &mask, nullptr);
  return Layout::of_stream(channels, mask).name();
}

std::string Playback::layout() {
  eventually([this] { return !layout_now().empty(); });
  return layout_now();
}

std::string Playback::settle_on(const std::string& layout) {
  eventually([&] { return layout_now() == layout || !error_.empty(); });
  return layout_now();
}

const std::vector<std::string>& Playback::warnings() {
  read_bus();
  return warnings_;
}

std::string endless(const std::string& filter, const char* layout) {
  return "audiotestsrc wave=pink-noise volume=0.05 ! " + raw_caps(Layout::named(layout)) + " ! " +
         filter + " name=it ! ";
}

Wave held_voice(std::size_t frames) {
  Audio sum = silent(1, frames);
  for (int harmonic = 1; harmonic <= 12; ++harmonic)
    sum = sum + (1.0 / harmonic) * Audio{tone(200.0 * harmonic, frames, kRate, harmonic)};
  return sum[0];
}

double held_level_db(const Audio& audio) {
  std::vector<double> levels = levels_db(audio, kRate / 50);
  std::erase_if(levels, [](double level) { return level < -200; });
  if (levels.empty()) return -300;
  std::sort(levels.begin(), levels.end());
  return levels[levels.size() / 2];
}

}  // namespace soundstage::test
