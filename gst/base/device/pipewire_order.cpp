#include "base/device/pipewire_order.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <cstring>

#include "base/stream/audio_caps.h"

namespace soundstage::gst {
namespace {

/// In these, the surround pair has to go ahead of the centre and the LFE.
bool needs_reordering(const GstCaps* caps) {
  const std::uint64_t mask = channel_mask(gst_caps_get_structure(caps, 0)).value_or(0);
  const auto names = {"5.0", "5.1", "5.1-side", "7.1"};
  return std::any_of(names.begin(), names.end(),
                     [mask](const char* name) { return Layout::named(name).mask() == mask; });
}

class Reorderer {
 public:
  void on_event(GstPadProbeInfo* probe) {
    GstEvent* event = GST_PAD_PROBE_INFO_EVENT(probe);
    if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return;
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    active_ = needs_reordering(caps) && gst_audio_info_from_caps(&info_, caps) &&
              info_.layout == GST_AUDIO_LAYOUT_INTERLEAVED;
    if (!active_) return;
    const Owned<GstCaps> unmasked(gst_caps_copy(caps));
    gst_caps_set_simple(unmasked.get(), "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
    GST_PAD_PROBE_INFO_DATA(probe) = gst_event_new_caps(unmasked.get());
    gst_event_unref(event);
  }

  void on_buffer(GstPadProbeInfo* probe) const {
    if (!active_) return;
    GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(probe));
    GST_PAD_PROBE_INFO_DATA(probe) = buffer;
    const MappedBuffer bytes(buffer, GST_MAP_READWRITE);
    if (!bytes) return;
    const std::size_t frame_bytes = info_.bpf;
    const std::size_t width = frame_bytes / info_.channels;
    const std::size_t end = std::min(info_.channels, 6);
    for (std::size_t at = 0; at + frame_bytes <= bytes.size(); at += frame_bytes) {
      guint8* frame = bytes.data() + at;
      std::rotate(frame + 2 * width, frame + (end - 2) * width, frame + end * width);
    }
  }

 private:
  GstAudioInfo info_{};
  bool active_ = false;
};

GstPadProbeReturn on_data(GstPad* /*pad*/, GstPadProbeInfo* probe, gpointer state) {
  auto& reorderer = *static_cast<Reorderer*>(state);
  if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    reorderer.on_buffer(probe);
  } else {
    reorderer.on_event(probe);
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace

bool PipewireOrder::needed_by(GstElement* sink) {
  const Owned<GstPlugin> plugin(
      gst_plugin_feature_get_plugin(GST_PLUGIN_FEATURE(gst_element_get_factory(sink))));
  if (!plugin) return false;
  const char* path = gst_plugin_get_filename(plugin.get());
  const std::unique_ptr<GMappedFile, decltype(&g_mapped_file_unref)> file(
      path != nullptr ? g_mapped_file_new(path, FALSE, nullptr) : nullptr, g_mapped_file_unref);
  return needed_by(gst_plugin_get_version(plugin.get()),
                   file ? std::string_view(g_mapped_file_get_contents(file.get()),
                                           g_mapped_file_get_length(file.get()))
                        : "");
}

// PipeWire's commit 9c4449cbc mended the sink while its version was 1.7.0, and may be carried back
// to any older one. It is the only commit to call this function, so the import gives it away.
bool PipewireOrder::needed_by(const char* version, std::string_view binary) {
  return strverscmp(version, "1.7.0") <= 0 &&
         binary.find("gst_audio_channel_positions_from_mask") == std::string_view::npos;
}

Layout PipewireOrder::playable_on(const Layout& device) {
  if (device.size() <= 2) return device;
  for (const char* name : {"7.1", "5.1", "5.0", "quad"}) {
    if (Layout layout = Layout::named(name); can_hold(device, layout)) return layout;
  }
  return Layout::named("stereo");
}

PipewireOrder::PipewireOrder(GstElement* sink)
    : pad_(gst_element_get_static_pad(sink, "sink")),
      probe_(gst_pad_add_probe(pad_.get(),
                               static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER |
                                                            GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM),
                               on_data, new Reorderer,
                               [](gpointer state) { delete static_cast<Reorderer*>(state); })) {}

}  // namespace soundstage::gst
