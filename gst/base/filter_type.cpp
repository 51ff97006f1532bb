// The GObject side of every filter: a GstBaseTransform that hands its calls to a Filter.

#include "base/filter_type.h"

#include <gst/audio/audio.h>
#include <gst/base/gstbasetransform.h>

#include <utility>

#include "base/element_support.h"
#include "base/filter.h"
#include "base/settings/presets.h"

namespace soundstage::gst {
namespace {

/// Lives as long as the type, which is as long as the process.
struct ClassData {
  ElementInfo info;
  std::unique_ptr<Model> defaults;
};

struct Instance {
  GstBaseTransform parent;
  Filter* filter;
};

struct Class {
  GstBaseTransformClass parent;
  const ClassData* data;
};

Filter& filter_of(gpointer element) {
  return *static_cast<Instance*>(element)->filter;
}

GstBaseTransformClass* parent_class() {
  return static_cast<GstBaseTransformClass*>(g_type_class_peek_static(GST_TYPE_BASE_TRANSFORM));
}

GstCaps* transform_caps(GstBaseTransform* /*element*/, GstPadDirection /*direction*/, GstCaps* caps,
                        GstCaps* filter) {
  Owned<GstCaps> other = supported_at_rates_of(caps);
  if (filter == nullptr) return other.release();
  return gst_caps_intersect_full(filter, other.get(), GST_CAPS_INTERSECT_FIRST);
}

/// GstBaseTransform would list the far side's own caps first, and a converter upstream would take
/// that as a wish to have the channels remixed before they get here.
gboolean answer_caps(GstBaseTransform* element, GstPadDirection direction, GstQuery* query) {
  GstPad* far_side = direction == GST_PAD_SINK ? element->srcpad : element->sinkpad;
  const Owned<GstCaps> peer(gst_pad_peer_query_caps(far_side, nullptr));
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  const Owned<GstCaps> result(transform_caps(element, direction, peer.get(), filter));
  gst_query_set_caps_result(query, result.get());
  return TRUE;
}

gboolean answer_latency(GstBaseTransform* element, GstQuery* query) {
  if (!gst_pad_peer_query(element->sinkpad, query)) return FALSE;
  add_latency(query, filter_of(element).latency());
  return TRUE;
}

gboolean answer(GstBaseTransform* element, GstPadDirection direction, GstQuery* query) {
  const GstQueryType type = GST_QUERY_TYPE(query);
  if (type == GST_QUERY_CAPS) return answer_caps(element, direction, query);
  if (type == GST_QUERY_LATENCY && direction == GST_PAD_SRC) return answer_latency(element, query);
  if (type == GST_QUERY_ACCEPT_CAPS && direction == GST_PAD_SINK)
    explain_refusal(GST_ELEMENT_CAST(element), query, kMaxChannels);
  // The parent would answer from a position that it keeps only for buffers that it pushes itself.
  if (type == GST_QUERY_POSITION)
    return gst_pad_peer_query(direction == GST_PAD_SRC ? element->sinkpad : element->srcpad, query);
  if (type == GST_QUERY_SCHEDULING) {
    gst_query_add_scheduling_mode(query, GST_PAD_MODE_PUSH);  // no random access through a filter
    return TRUE;
  }
  if (type == GST_QUERY_ALLOCATION) {
    gst_query_add_allocation_meta(query, GST_AUDIO_META_API_TYPE, nullptr);
    return TRUE;
  }
  if (type == GST_QUERY_CUSTOM && direction == GST_PAD_SINK &&
      gst_structure_has_name(gst_query_get_structure(query), kListeningQuery)) {
    const StreamLock lock(element->sinkpad);
    if (filter_of(element).is_listening()) return TRUE;
  }
  if (type == GST_QUERY_DRAIN && direction == GST_PAD_SINK) {
    const bool drained = filter_of(element).drain() == GST_FLOW_OK;
    gst_pad_peer_query(element->srcpad, query);
    return drained;
  }
  return parent_class()->query(element, direction, query);
}

gboolean take_event(GstBaseTransform* element, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    const gboolean sent = parent_class()->sink_event(element, event);
    filter_of(element).flush();
    return sent;
  }
  if ((gst_event_type_get_flags(GST_EVENT_TYPE(event)) & GST_EVENT_TYPE_SERIALIZED) == 0)
    return parent_class()->sink_event(element, event);
  return filter_of(element).push(Owned<GstEvent>(event));
}

// The parent would change caps only between two input buffers, and send events ahead of the frames
// that are still inside. So the Filter negotiates and pushes for itself.
void init_transform_class(GstBaseTransformClass* transform) {
  transform->transform_caps = transform_caps;
  transform->query = answer;
  transform->sink_event = take_event;
  transform->submit_input_buffer = [](GstBaseTransform* element, gboolean, GstBuffer* input) {
    return filter_of(element).push(Owned<GstBuffer>(input));
  };
  transform->generate_output = [](GstBaseTransform*, GstBuffer** output) {
    *output = nullptr;
    return GST_FLOW_OK;
  };
  transform->stop = [](GstBaseTransform* element) -> gboolean {
    filter_of(element).stop();
    return TRUE;
  };
}

void init_object_class(GObjectClass* object_class, const Model& defaults) {
  object_class->set_property = [](GObject* element, guint id, const GValue* value, GParamSpec*) {
    filter_of(element).settings().set(id, value);
  };
  object_class->get_property = [](GObject* element, guint id, GValue* value, GParamSpec*) {
    filter_of(element).settings().get(id, value);
  };
  // This comes once for each g_object_set(), and once for all that is set while notifying is
  // frozen.
  object_class->dispatch_properties_changed = [](GObject* element, guint count,
                                                 GParamSpec** specs) {
    filter_of(element).settings().publish();
    G_OBJECT_CLASS(parent_class())->dispatch_properties_changed(element, count, specs);
  };
  object_class->finalize = [](GObject* element) {
    delete &filter_of(element);
    G_OBJECT_CLASS(parent_class())->finalize(element);
  };
  FilterSettings::install_properties(object_class, defaults);
}

void init_class(gpointer type_class, gpointer class_data) {
  const auto* data = static_cast<const ClassData*>(class_data);
  static_cast<Class*>(type_class)->data = data;
  init_object_class(G_OBJECT_CLASS(type_class), *data->defaults);
  init_transform_class(GST_BASE_TRANSFORM_CLASS(type_class));

  GstElementClass* element_class = GST_ELEMENT_CLASS(type_class);
  gst_element_class_set_static_metadata(element_class, data->info.title, "Filter/Effect/Audio",
                                        data->info.description, "The gst-soundstage authors");
  const Owned<GstCaps> caps = supported_caps();
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps.get()));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps.get()));
}

void init_instance(GTypeInstance* instance, gpointer type_class) {
  GstBaseTransform* element = GST_BASE_TRANSFORM_CAST(instance);
  const Model& defaults = *static_cast<Class*>(type_class)->data->defaults;
  reinterpret_cast<Instance*>(instance)->filter = new Filter(element, defaults);
  gst_base_transform_set_passthrough(element, FALSE);
}

}  // namespace

SharedValues take_values(GstElement* filter) {
  FilterSettings& settings = filter_of(filter).settings();
  settings.publish();
  return settings.take_changes();
}

GType register_filter(const ElementInfo& info, std::unique_ptr<Model> defaults) {
  prepare_elements();
  GTypeInfo type_info{};
  type_info.class_size = sizeof(Class);
  type_info.class_init = init_class;
  type_info.class_data = new ClassData{info, std::move(defaults)};
  type_info.instance_size = sizeof(Instance);
  type_info.instance_init = init_instance;
  const GType type =
      g_type_register_static(GST_TYPE_BASE_TRANSFORM, info.type_name, &type_info, GTypeFlags{});
  add_presets(type);
  return type;
}

}  // namespace soundstage::gst
