#include "base/device/sinks.h"

#include <gst/audio/audio.h>

#include <algorithm>

namespace soundstage::gst {
namespace {

bool plays_on_device(GstElement* element) {
  if (factory_name(element) == "pipewiresink") {
    constexpr int kProvide = 2;  // the mode in which it is a source for other programs
    int mode = 0;
    g_object_get(element, "mode", &mode, nullptr);
    return mode != kProvide;
  }
  // JACK has a port for each channel, and the user wires them.
  return GST_IS_AUDIO_BASE_SINK(element) && factory_name(element) != "jackaudiosink";
}

/// One of this plugin's own elements fits its output to the device by itself.
bool reassigns_channels(GstElement* element) {
  const std::string_view name = factory_name(element);
  return name == "deinterleave" || name == "interleave" || name == "audiointerleave" ||
         name == "audiomixmatrix" || g_str_has_prefix(G_OBJECT_TYPE_NAME(element), "GstSoundstage");
}

/// A stagesink steps aside for an autostage, which then has the device to itself.
bool steps_aside_for(GstPad* source, GstElement* element) {
  const Owned<GstObject> bin(gst_object_get_parent(GST_OBJECT(element)));
  return factory_name(GST_PAD_PARENT(source)) == "autostage" &&
         (factory_name(element) == "stagesink" ||
          (bin && factory_name(GST_ELEMENT(bin.get())) == "stagesink"));
}

bool carries_raw_audio(GstPad* pad) {
  const Owned<GstCaps> possible(gst_pad_get_pad_template_caps(pad));
  const Owned<GstCaps> raw(gst_caps_new_empty_simple("audio/x-raw"));
  return gst_caps_can_intersect(possible.get(), raw.get()) != FALSE;
}

/// Where what enters this pad comes out. For a ghost pad, that is its other side.
std::vector<Owned<GstPad>> exits_of(GstPad* entry) {
  using Pads = std::vector<Owned<GstPad>>;
  Pads exits;
  const std::unique_ptr<GstIterator, decltype(&gst_iterator_free)> links(
      gst_pad_iterate_internal_links(entry), gst_iterator_free);
  const auto collect = [](const GValue* pad, gpointer pads) {
    static_cast<Pads*>(pads)->emplace_back(GST_PAD(g_value_dup_object(pad)));
  };
  while (links && gst_iterator_foreach(links.get(), collect, &exits) == GST_ITERATOR_RESYNC) {
    exits.clear();
    gst_iterator_resync(links.get());
  }
  return exits;
}

}  // namespace

std::string_view factory_name(GstElement* element) {
  GstElementFactory* factory = gst_element_get_factory(element);
  return factory != nullptr ? GST_OBJECT_NAME(factory) : "";
}

std::vector<Owned<GstPad>> sources_before(GstElement* element) {
  constexpr int kMostSteps = 200;  // far more than any player has between its decoder and its sink
  std::vector<Owned<GstPad>> sources;
  Owned<GstPad> sink(gst_element_get_static_pad(element, "sink"));
  for (int step = 0; sink && step < kMostSteps; ++step) {
    Owned<GstPad> source(gst_pad_get_peer(sink.get()));
    if (!source) break;
    sink.reset(gst_pad_get_single_internal_link(source.get()));
    sources.push_back(std::move(source));
  }
  return sources;
}

std::vector<Owned<GstElement>> device_sinks_after(GstPad* source) {
  std::vector<Owned<GstElement>> sinks;
  // Each pad is listed once, so a loop of feedback or branches that join again do no harm.
  std::vector<Owned<GstPad>> sources;
  sources.emplace_back(GST_PAD(gst_object_ref(source)));
  for (std::size_t next = 0; next < sources.size(); ++next) {
    const Owned<GstPad> entry(gst_pad_get_peer(sources[next].get()));
    if (!entry) continue;
    if (Owned<GstElement> element{gst_pad_get_parent_element(entry.get())}) {
      if (reassigns_channels(element.get()) && !steps_aside_for(source, element.get())) continue;
      if (plays_on_device(element.get())) sinks.push_back(std::move(element));
    }
    for (Owned<GstPad>& exit : exits_of(entry.get())) {
      if (carries_raw_audio(exit.get()) &&
          std::find(sources.begin(), sources.end(), exit) == sources.end())
        sources.push_back(std::move(exit));
    }
  }
  return sinks;
}

}  // namespace soundstage::gst
