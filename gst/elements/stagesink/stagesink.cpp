/**
 * SECTION:element-stagesink
 * @title: stagesink
 * @see_also: autostage
 *
 * Plays through autostage, on the sink that would have been chosen, for players that have no
 * setting for a filter. The manual is docs/desktop.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-play-1.0 --audiosink=stagesink song.ogg
 * ]|
 */

#include <gst/audio/streamvolume.h>

#include "base/stream/audio_caps.h"
#include "elements/gstsoundstage.h"
#include "elements/stagesink/stage.h"

namespace soundstage::gst {
namespace {

struct Instance {
  GstBin parent;
  Stage* stage;
};

Stage& stage_of(gpointer element) {
  return *static_cast<Instance*>(element)->stage;
}

gpointer parent_class() {
  return g_type_class_peek(GST_TYPE_BIN);
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  Stage& stage = stage_of(element);
  if (change == GST_STATE_CHANGE_NULL_TO_READY && !stage.inner().open())
    return GST_STATE_CHANGE_FAILURE;
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(parent_class())->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) stage.stop();
  if (change == GST_STATE_CHANGE_READY_TO_NULL ||
      (change == GST_STATE_CHANGE_NULL_TO_READY && result == GST_STATE_CHANGE_FAILURE)) {
    stage.inner().close();
  }
  return result;
}

void init_class(gpointer type_class, gpointer /*data*/) {
  GObjectClass* object_class = G_OBJECT_CLASS(type_class);
  object_class->set_property = [](GObject* element, guint, const GValue* value, GParamSpec* spec) {
    stage_of(element).inner().set(spec, value);
  };
  object_class->get_property = [](GObject* element, guint, GValue* value, GParamSpec* spec) {
    stage_of(element).inner().get(spec, value);
  };
  // Until then the instance does not have this class's pad template.
  object_class->constructed = [](GObject* element) {
    G_OBJECT_CLASS(parent_class())->constructed(element);
    reinterpret_cast<Instance*>(element)->stage = new Stage(GST_BIN(element));
  };
  object_class->finalize = [](GObject* element) {
    delete &stage_of(element);
    G_OBJECT_CLASS(parent_class())->finalize(element);
  };
  InnerSink::install_properties(object_class);

  GstElementClass* element_class = GST_ELEMENT_CLASS(type_class);
  element_class->change_state = change_state;
  gst_element_class_set_static_metadata(
      element_class, "Automatic stage sink", "Sink/Audio",
      "Plays through autostage, with the settings of soundstage set", "The gst-soundstage authors");
  gst_element_class_add_pad_template(
      element_class,
      gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, supported_caps().get()));
}

// It is a sink even while it holds none.
void init_instance(GTypeInstance* instance, gpointer /*type_class*/) {
  gst_bin_set_suppressed_flags(GST_BIN_CAST(instance), GST_ELEMENT_FLAG_SINK);
  GST_OBJECT_FLAG_SET(instance, GST_ELEMENT_FLAG_SINK);
}

GType register_type() {
  GTypeInfo info{};
  info.class_size = sizeof(GstBinClass);
  info.class_init = init_class;
  info.instance_size = sizeof(Instance);
  info.instance_init = init_instance;
  const GType type = g_type_register_static(GST_TYPE_BIN, "GstSoundstageSink", &info, GTypeFlags{});
  const GInterfaceInfo no_methods{};
  g_type_add_interface_static(type, GST_TYPE_STREAM_VOLUME, &no_methods);
  return type;
}

GType element_type() {
  static const GType type = register_type();
  return type;
}

}  // namespace

// It makes its autostage by name.
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(stagesink, "stagesink", GST_RANK_NONE, element_type(),
                                      GST_ELEMENT_REGISTER(autostage, plugin))

}  // namespace soundstage::gst
