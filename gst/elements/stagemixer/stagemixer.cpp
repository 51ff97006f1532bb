/**
 * SECTION:element-stagemixer
 * @title: stagemixer
 * @see_also: ambidecode, stageconvert
 *
 * Places, spreads and distances many sources at the cost of a few. Each request pad has the
 * properties of its source. The manual is docs/stagemixer.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 audiotestsrc num-buffers=9 ! stagemixer sink_0::azimuth=20 ! autoaudiosink
 * ]|
 */

#include <utility>

#include "base/debug.h"
#include "base/element_support.h"
#include "elements/gstsoundstage.h"
#include "elements/stagemixer/mixer.h"
#include "elements/stagemixer/mixer_pad.h"

// This is the GObject type, which hands its calls to a Mixer.

namespace soundstage::gst {
namespace {

constexpr int kMostSourceChannels = 2;

struct Instance {
  GstAudioAggregator parent;
  Mixer* mixer;
  guint32 last_seek;  ///< Its sequence number, under the object lock.
};

Mixer& mixer_of(gpointer element) {
  return *static_cast<Instance*>(element)->mixer;
}

template <class Class = GstAggregatorClass>
Class* parent_class() {
  return static_cast<Class*>(g_type_class_peek_static(GST_TYPE_AUDIO_AGGREGATOR));
}

gboolean sink_query(GstAggregator* element, GstAggregatorPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS)
    explain_refusal(GST_ELEMENT_CAST(element), query, kMostSourceChannels);
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
    return parent_class()->sink_query(element, pad, query);
  Owned<GstCaps> caps = mixer_of(element).sink_caps();
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter != nullptr)
    caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, caps.get());
  return TRUE;
}

gboolean sink_event(GstAggregator* element, GstAggregatorPad* pad, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    MixerPad::of(pad).clock().set_segment(*segment);
  }
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS)
    return parent_class()->sink_event(element, pad, event);
  const Owned<GstEvent> owned(event);
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  return mixer_of(element).set_sink_caps(pad, caps);
}

gboolean src_query(GstAggregator* element, GstQuery* query) {
  if (!parent_class()->src_query(element, query)) return FALSE;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) add_latency(query, mixer_of(element).latency());
  if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gint64 position = 0;
    gst_query_parse_position(query, &format, &position);
    if (format == GST_FORMAT_BYTES && position > 0)
      gst_query_set_position(query, format, position * mixer_of(element).frame_bytes());
  }
  return TRUE;
}

GstSegment& output_segment(GstAggregator* element) {
  return GST_AGGREGATOR_PAD_CAST(element->srcpad)->segment;
}

/// GstAudioAggregator would pass a seek backwards on, and then choke on its segment. After one
/// without a flush, as in a loop, it would drop the sources as late; so only they get to see that,
/// and the mix runs on.
gboolean src_event(GstAggregator* element, GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return parent_class()->src_event(element, event);
  Owned<GstEvent> seek(event);
  gdouble rate = 1;
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek(event, &rate, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  if (rate < 0) return FALSE;

  GST_OBJECT_LOCK(element);
  const GstSegment& mix = output_segment(element);
  const bool runs_on = (flags & GST_SEEK_FLAG_FLUSH) == 0 && rate == mix.rate &&
                       GST_CLOCK_TIME_IS_VALID(mix.position) && !GST_CLOCK_TIME_IS_VALID(mix.stop);
  // Each sink sends its own copy.
  const guint32 number = gst_event_get_seqnum(event);
  const bool repeated =
      std::exchange(reinterpret_cast<Instance*>(element)->last_seek, number) == number;
  GST_OBJECT_UNLOCK(element);

  if (!runs_on) return parent_class()->src_event(element, seek.release());
  return repeated ||
         gst_pad_event_default(element->srcpad, GST_OBJECT_CAST(element), seek.release());
}

GstFlowReturn flush(GstAggregator* element) {
  mixer_of(element).flush();
  // A segment seek starts a loop, and the mix runs on past the end of its first round.
  GST_OBJECT_LOCK(element);
  GstSegment& mix = output_segment(element);
  if ((mix.flags & GST_SEGMENT_FLAG_SEGMENT) != 0) mix.stop = GST_CLOCK_TIME_NONE;
  GST_OBJECT_UNLOCK(element);
  return parent_class()->flush(element);
}

GstBuffer* clip(GstAggregator* element, GstAggregatorPad* pad, GstBuffer* buffer) {
  GstBuffer* clipped = parent_class()->clip(element, pad, buffer);
  if (clipped != nullptr) MixerPad::of(pad).place(clipped);
  return clipped;
}

GstFlowReturn aggregate(GstAggregator* element, gboolean timeout) {
  std::unique_lock gathering(mixer_of(element).pad_list_mutex());
  const GstFlowReturn flow = parent_class()->aggregate(element, timeout);
  gathering.unlock();
  if (flow == GST_FLOW_EOS) mixer_of(element).drain();
  return flow;
}

/// Called from within aggregate(). Downstream may block, and pads must be free to go meanwhile.
GstFlowReturn finish_buffer(GstAggregator* element, GstBuffer* timing) {
  Mixer& mixer = mixer_of(element);
  mixer.pad_list_mutex().unlock();
  const GstFlowReturn flow = mixer.mix(Owned<GstBuffer>(timing).get());
  mixer.pad_list_mutex().lock();
  return flow;
}

gboolean gather(GstAudioAggregator* element, GstAudioAggregatorPad* pad, GstBuffer* input,
                guint first, GstBuffer* /*output*/, guint offset, guint frames) try {
  mixer_of(element).gather(pad, input, first, offset, frames);
  return TRUE;
} catch (const std::exception& error) {
  GST_ELEMENT_ERROR(element, STREAM, FORMAT, ("%s", error.what()), (nullptr));
  return FALSE;
}

void init_aggregator_class(GstAggregatorClass* aggregator) {
  aggregator->sink_query = sink_query;
  aggregator->sink_event = sink_event;
  aggregator->src_query = src_query;
  aggregator->src_event = src_event;
  aggregator->aggregate = aggregate;
  aggregator->update_src_caps = [](GstAggregator* element, GstCaps* allowed, GstCaps** chosen) {
    return mixer_of(element).choose_output(allowed, chosen);
  };
  aggregator->fixate_src_caps = [](GstAggregator*, GstCaps* chosen) { return chosen; };
  aggregator->negotiated_src_caps = [](GstAggregator* element, GstCaps* caps) {
    return parent_class()->negotiated_src_caps(element, mixer_of(element).configure(caps).get());
  };
  aggregator->finish_buffer = finish_buffer;
  aggregator->flush = flush;
  aggregator->clip = clip;
  aggregator->stop = [](GstAggregator* element) {
    mixer_of(element).stop();
    return parent_class()->stop(element);
  };
  GST_AUDIO_AGGREGATOR_CLASS(aggregator)->aggregate_one_buffer = gather;
}

void init_element_class(GstElementClass* element_class) {
  element_class->request_new_pad = [](GstElement* element, GstPadTemplate* kind, const gchar* name,
                                      const GstCaps* caps) {
    GstPad* pad = parent_class<GstElementClass>()->request_new_pad(element, kind, name, caps);
    if (pad != nullptr)
      gst_child_proxy_child_added(GST_CHILD_PROXY(element), G_OBJECT(pad), GST_OBJECT_NAME(pad));
    return pad;
  };
  element_class->release_pad = [](GstElement* element, GstPad* pad) {
    gst_child_proxy_child_removed(GST_CHILD_PROXY(element), G_OBJECT(pad), GST_OBJECT_NAME(pad));
    const std::lock_guard lock(mixer_of(element).pad_list_mutex());
    parent_class<GstElementClass>()->release_pad(element, pad);
  };
  gst_element_class_set_static_metadata(
      element_class, "Stage mixer", "Generic/Audio",
      "Places, spreads and distances many sources at the cost of a few",
      "The gst-soundstage authors");
  const auto add_template = [element_class](const char* name, GstPadDirection direction,
                                            GstPadPresence presence, GType type, int fewest,
                                            int most) {
    const Owned<GstCaps> caps = supported_caps();
    gst_caps_set_simple(caps.get(), "channels", GST_TYPE_INT_RANGE, fewest, most, nullptr);
    if (direction == GST_PAD_SINK)
      gst_caps_set_simple(caps.get(), "layout", G_TYPE_STRING, "interleaved", nullptr);
    gst_element_class_add_pad_template(
        element_class,
        gst_pad_template_new_with_gtype(name, direction, presence, caps.get(), type));
  };
  add_template("sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, MixerPad::type(), 1, kMostSourceChannels);
  add_template("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_TYPE_AUDIO_AGGREGATOR_PAD, 2, 5);
}

void init_class(gpointer type_class, gpointer /*data*/) {
  GObjectClass* object_class = G_OBJECT_CLASS(type_class);
  object_class->set_property = [](GObject* element, guint id, const GValue* value, GParamSpec*) {
    mixer_of(element).set_property(id, value);
  };
  object_class->get_property = [](GObject* element, guint id, GValue* value, GParamSpec*) {
    mixer_of(element).get_property(id, value);
  };
  object_class->finalize = [](GObject* element) {
    delete &mixer_of(element);
    parent_class<GObjectClass>()->finalize(element);
  };
  install(Mixer::properties(), object_class, 1);
  gst_type_mark_as_plugin_api(MixerPad::type(), GstPluginAPIFlags{});
  init_element_class(GST_ELEMENT_CLASS(type_class));
  init_aggregator_class(GST_AGGREGATOR_CLASS(type_class));
}

/// Lets a launch line reach the pads' properties.
void init_child_proxy(gpointer vtable, gpointer /*data*/) {
  auto* proxy = static_cast<GstChildProxyInterface*>(vtable);
  proxy->get_children_count = [](GstChildProxy* element) {
    return static_cast<guint>(mixer_of(element).pads().size());
  };
  proxy->get_child_by_index = [](GstChildProxy* element, guint index) {
    MixerPads pads = mixer_of(element).pads();
    return index < pads.size() ? G_OBJECT(pads[index].release()) : nullptr;
  };
}

GType register_type() {
  prepare_elements();
  const GType type = g_type_register_static_simple(
      GST_TYPE_AUDIO_AGGREGATOR, "GstSoundstageMixer", sizeof(GstAudioAggregatorClass), init_class,
      sizeof(Instance),
      [](GTypeInstance* instance, gpointer) {
        reinterpret_cast<Instance*>(instance)->mixer = new Mixer(GST_AGGREGATOR_CAST(instance));
      },
      GTypeFlags{});
  const GInterfaceInfo child_proxy{init_child_proxy, nullptr, nullptr};
  g_type_add_interface_static(type, GST_TYPE_CHILD_PROXY, &child_proxy);
  return type;
}

GType element_type() {
  static const GType type = register_type();
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(stagemixer, "stagemixer", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
