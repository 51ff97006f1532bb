#include "elements/stagesink/inner_sink.h"

#include <string_view>
#include <utility>

#include "base/debug.h"
#include "base/device/sinks.h"

namespace soundstage::gst {
namespace {

bool is_level(std::string_view property) {
  return property == "volume" || property == "mute";
}

/// What the element calls one of stagesink's properties; null if it has none such.
const char* name_in(GstElement* element, const GParamSpec* property) {
  const bool targets =
      std::string_view(property->name) == "device" && factory_name(element) == "pipewiresink";
  const GParamSpec* own = g_object_class_find_property(G_OBJECT_GET_CLASS(element),
                                                       targets ? "target-object" : property->name);
  return own != nullptr && own->value_type == property->value_type ? own->name : nullptr;
}

GParamSpec* property_of(GstBin* bin, const char* name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(bin), name);
}

/// So that a player's slider follows the desktop's mixer.
void pass_on_notice(GObject* /*holder*/, GParamSpec* property, GObject* bin) {
  if (is_level(property->name)) g_object_notify(bin, property->name);
}

}  // namespace

void InnerSink::install_properties(GObjectClass* object_class) {
  constexpr GParamFlags kFlags = G_PARAM_READWRITE;
  guint id = 0;
  for (GParamSpec* property :
       {g_param_spec_double("volume", "Volume", "A factor on the processed sound", 0, 10, 1,
                            kFlags),
        g_param_spec_boolean("mute", "Mute", "Silence the sound", FALSE, kFlags),
        g_param_spec_string("device", "Device", "The sound device, as the sink inside names it",
                            nullptr, kFlags),
        g_param_spec_boolean("sync", "Sync", "Play in time with the clock", TRUE, kFlags),
        g_param_spec_int64("ts-offset", "Timestamp offset", "Play so many nanoseconds later",
                           G_MININT64, G_MAXINT64, 0, kFlags)}) {
    g_object_class_install_property(object_class, ++id, property);
  }
}

InnerSink::InnerSink(GstBin* bin)
    : bin_(bin), given_(gst_structure_new_empty("given"), gst_structure_free) {
  const auto add = [bin](const char* factory) {
    GstElement* element = gst_element_factory_make(factory, nullptr);
    if (element != nullptr) gst_bin_add(bin, element);
    return element;
  };
  GstElement* const converter = add("audioconvert");
  volume_ = add("volume");
  GstElement* const resampler = add("audioresample");
  last_ = add("audioconvert");
  if (converter == nullptr || volume_ == nullptr || resampler == nullptr) return;
  first_ = converter;
  stopper_ = add("fakesink");
  gst_element_link_many(first_, volume_, resampler, last_, stopper_, nullptr);
}

Owned<GstElement> InnerSink::sink() const {
  const std::lock_guard lock(mutex_);
  return Owned<GstElement>(sink_ ? GST_ELEMENT(gst_object_ref(sink_.get())) : nullptr);
}

bool InnerSink::open() {
  if (first_ == nullptr) {
    GST_ELEMENT_ERROR(bin_, CORE, MISSING_PLUGIN,
                      ("stagesink needs volume, audioconvert and audioresample, which are among "
                       "GStreamer's base plugins"),
                      (nullptr));
    return false;
  }
  Owned<GstElement> chosen = first_that_opens();
  if (!chosen) {
    GST_ELEMENT_ERROR(bin_, RESOURCE, OPEN_WRITE, ("no sound device can be opened"), (nullptr));
    return false;
  }
  GstElement* const sink = chosen.get();
  GST_INFO_OBJECT(bin_, "playing through %" GST_PTR_FORMAT, sink);
  if (stopper_ != nullptr) gst_bin_remove(bin_, std::exchange(stopper_, nullptr));
  gst_bin_add(bin_, sink);
  gst_element_link_pads_full(last_, "src", sink, "sink", GST_PAD_LINK_CHECK_NOTHING);
  g_signal_connect_object(sink, "notify", G_CALLBACK(pass_on_notice), bin_, GConnectFlags{});
  const std::lock_guard lock(mutex_);
  sink_ = std::move(chosen);
  return true;
}

void InnerSink::close() {
  std::unique_lock lock(mutex_);
  const Owned<GstElement> sink = std::move(sink_);
  lock.unlock();
  if (!sink) return;
  gst_element_set_state(sink.get(), GST_STATE_NULL);
  gst_bin_remove(bin_, sink.get());
}

// As autoaudiosink chooses, which cannot be left to it: it would choose stagesink.
Owned<GstElement> InnerSink::first_that_opens() const {
  GList* const factories = g_list_sort(
      gst_element_factory_list_get_elements(
          GST_ELEMENT_FACTORY_TYPE_SINK | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO, GST_RANK_MARGINAL),
      gst_plugin_feature_rank_compare_func);
  Owned<GstElement> sink;
  for (const GList* each = factories; each != nullptr && !sink; each = each->next) {
    const std::string_view name = GST_OBJECT_NAME(each->data);
    if (name == "stagesink" || name == "autoaudiosink") continue;
    GstElement* const made = gst_element_factory_create(GST_ELEMENT_FACTORY(each->data), nullptr);
    if (made == nullptr) continue;
    sink.reset(GST_ELEMENT(gst_object_ref_sink(made)));
    configure(made);
    if (gst_element_set_state(made, GST_STATE_READY) != GST_STATE_CHANGE_FAILURE) continue;
    gst_element_set_state(made, GST_STATE_NULL);
    sink.reset();
  }
  gst_plugin_feature_list_free(factories);
  return sink;
}

void InnerSink::configure(GstElement* sink) const {
  std::unique_lock lock(mutex_);
  const decltype(given_) given(gst_structure_copy(given_.get()), gst_structure_free);
  lock.unlock();
  g_object_set(volume_, "volume", 1.0, "mute", FALSE, nullptr);
  for (gint i = 0; i < gst_structure_n_fields(given.get()); ++i) {
    const char* const name = gst_structure_nth_field_name(given.get(), i);
    const GValue* const value = gst_structure_get_value(given.get(), name);
    if (const char* own = name_in(sink, property_of(bin_, name))) {
      g_object_set_property(G_OBJECT(sink), own, value);
    } else if (is_level(name)) {
      g_object_set_property(G_OBJECT(volume_), name, value);
    }
  }
}

Owned<GstElement> InnerSink::holder_of(const char* property) const {
  Owned<GstElement> holder = sink();
  if (!holder || name_in(holder.get(), property_of(bin_, property)) != nullptr) return holder;
  return Owned<GstElement>(is_level(property) ? GST_ELEMENT(gst_object_ref(volume_)) : nullptr);
}

void InnerSink::set(GParamSpec* property, const GValue* value) {
  {
    const std::lock_guard lock(mutex_);
    gst_structure_set_value(given_.get(), property->name, value);
  }
  if (const Owned<GstElement> holder = holder_of(property->name))
    g_object_set_property(G_OBJECT(holder.get()), name_in(holder.get(), property), value);
}

void InnerSink::get(GParamSpec* property, GValue* value) const {
  if (const Owned<GstElement> holder = holder_of(property->name))
    return g_object_get_property(G_OBJECT(holder.get()), name_in(holder.get(), property), value);
  const std::lock_guard lock(mutex_);
  const GValue* const given = gst_structure_get_value(given_.get(), property->name);
  g_value_copy(given != nullptr ? given : g_param_spec_get_default_value(property), value);
}

}  // namespace soundstage::gst
