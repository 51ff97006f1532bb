#include "elements/stagesink/stage.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/desktop/service.h"
#include "base/device/sinks.h"
#include "base/filter_type.h"
#include "base/settings/presets/values.h"

namespace soundstage::gst {
namespace {

Owned<GstPad> pad_of(GstElement* element, const char* name) {
  return Owned<GstPad>(gst_element_get_static_pad(element, name));
}

void link(GstElement* from, GstElement* to) {
  gst_element_link_pads_full(from, "src", to, "sink", GST_PAD_LINK_CHECK_NOTHING);
}

void copy_settings(GObject* from, GObject* to) {
  g_object_freeze_notify(to);
  for (GParamSpec* property : presets::preset_properties(from))
    presets::Setting(from, property).apply_to(to);
  g_object_thaw_notify(to);
}

}  // namespace

Stage::Stage(GstBin* bin)
    : bin_(bin),
      inner_(bin),
      entry_(gst_element_factory_make("identity", "entry")),
      autostage_(gst_element_factory_make("autostage", "stage")) {
  gst_bin_add_many(bin, entry_, autostage_, nullptr);
  link(entry_, autostage_);
  if (inner_.entry() != nullptr) link(autostage_, inner_.entry());

  GstPad* const pad = gst_ghost_pad_new_from_template(
      "sink", pad_of(entry_, "sink").get(), gst_element_get_pad_template(GST_ELEMENT(bin), "sink"));
  gst_element_add_pad(GST_ELEMENT(bin), pad);
  gst_pad_add_probe(
      pad,
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST |
                                   GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM),
      [](GstPad*, GstPadProbeInfo* probe, gpointer self) {
        const bool event = (probe->type & GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM) != 0;
        if (!event || GST_EVENT_TYPE(probe->data) == GST_EVENT_CAPS)
          static_cast<Stage*>(self)->follow(/*new_caps=*/event);
        return GST_PAD_PROBE_OK;
      },
      this, nullptr);
}

void Stage::stop() {
  device_.reset();
  settings_.reset();
  tried_on_.reset();
}

void Stage::follow(bool new_caps) {
  const gint64 now = g_get_monotonic_time();
  if (!new_caps && now < next_look_) return;
  next_look_ = now + desktop::SettingsWatch::kPeriodMilliseconds * G_TIME_SPAN_MILLISECOND;

  if (Owned<GstElement> sink = inner_.sink(); !device_ || !device_->watches(sink.get()))
    device_.emplace(std::move(sink), nullptr);
  if (!new_caps) device_->look_for_stream();
  const Device device = device_->device();
  const bool aside = is_processed_elsewhere(device);
  if (!settings_) settings_.emplace();
  if (!aside && settings_->has_news(device)) take_settings(device);
  if (aside != aside_) step_aside(aside);
}

bool Stage::is_processed_elsewhere(const Device& device) const {
  // A device that cannot be asked is taken for the default one.
  if (device.name.empty() ? desktop::service_report().has_value()
                          : device.name == desktop::kServedSink) {
    return true;
  }
  return std::ranges::any_of(sources_before(GST_ELEMENT(bin_)), [](const Owned<GstPad>& source) {
    const Owned<GstElement> element(gst_pad_get_parent_element(source.get()));
    return element && factory_name(element.get()) == "autostage";
  });
}

void Stage::step_aside(bool aside) {
  GST_INFO_OBJECT(bin_, "the sound is processed %s", aside ? "elsewhere" : "here");
  aside_ = aside;
  if (aside) {
    gst_pad_peer_query(pad_of(entry_, "src").get(), Owned<GstQuery>(gst_query_new_drain()).get());
    gst_element_unlink_many(entry_, autostage_, inner_.entry(), nullptr);
    link(entry_, inner_.entry());
  } else {
    gst_element_unlink(entry_, inner_.entry());
    link(autostage_, inner_.entry());
    link(entry_, autostage_);
  }
  gst_element_post_message(GST_ELEMENT(bin_), gst_message_new_latency(GST_OBJECT(bin_)));
}

void Stage::take_settings(const Device& device) {
  // An autostage that plays keeps its settings if it is given some that cannot work. One that
  // starts, or meets another device, would stop the player.
  const bool untried = std::exchange(tried_on_, device) != device;
  try {
    const Owned<GstElement> stored = desktop::settings_for(device);
    if (untried) {
      desktop::design_for(device, *take_values(stored.get()), Layout::named("stereo"),
                          Format{}.rate);
    }
    copy_settings(G_OBJECT(stored.get()), G_OBJECT(autostage_));
  } catch (const std::exception& cause) {
    if (untried)
      copy_settings(G_OBJECT(desktop::make_autostage_element().get()), G_OBJECT(autostage_));
    const Owned<gchar> text(g_utf8_make_valid(cause.what(), -1));
    GST_ELEMENT_WARNING(bin_, RESOURCE, SETTINGS,
                        ("the desktop's settings are set aside: %s", text.get()), (nullptr));
  }
}

}  // namespace soundstage::gst
