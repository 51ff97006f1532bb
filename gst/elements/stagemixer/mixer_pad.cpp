#include "elements/stagemixer/mixer_pad.h"

#include <algorithm>
#include <utility>

namespace soundstage::gst {
namespace {

using S = SourceSettings;

constexpr std::size_t kBlockFrames = 512;

const PropertyTable<S>& properties() {
  static const PropertyTable<S> table = table_and<S>({});
  return table;
}

struct Instance {
  GstAudioAggregatorPad parent;
  MixerPad* pad;
};

void init_class(gpointer type_class, gpointer /*data*/) {
  GObjectClass* object_class = G_OBJECT_CLASS(type_class);
  object_class->set_property = [](GObject* pad, guint id, const GValue* value, GParamSpec*) {
    MixerPad::of(pad).settings().set(id, value);
  };
  object_class->get_property = [](GObject* pad, guint id, GValue* value, GParamSpec*) {
    MixerPad::of(pad).settings().get(id, value);
  };
  object_class->finalize = [](GObject* pad) {
    delete &MixerPad::of(pad);
    G_OBJECT_CLASS(g_type_class_peek_static(GST_TYPE_AUDIO_AGGREGATOR_PAD))->finalize(pad);
  };
  install(properties(), object_class, 1);
}

}  // namespace

GType MixerPad::type() {
  static const GType registered = g_type_register_static_simple(
      GST_TYPE_AUDIO_AGGREGATOR_PAD, "GstSoundstageMixerPad", sizeof(GstAudioAggregatorPadClass),
      init_class, sizeof(Instance),
      [](GTypeInstance* instance, gpointer) {
        reinterpret_cast<Instance*>(instance)->pad =
            new MixerPad(GST_AGGREGATOR_PAD_CAST(instance));
      },
      GTypeFlags{});
  return registered;
}

MixerPad& MixerPad::of(gpointer pad) {
  return *static_cast<Instance*>(pad)->pad;
}

MixerPad::MixerPad(GstAggregatorPad* pad) : pad_(pad), settings_(properties()) {}

void MixerPad::set_caps(const AudioCaps& caps) {
  Form& form = forms_[caps.channels() - 1];
  if (!form.audio) form.audio.emplace(caps.channels(), past_frames(caps.rate()));
  caps_ = caps;
  reader_.emplace(caps, kBlockFrames);
}

void MixerPad::place(GstBuffer* input) {
  if (!caps_) return;
  GstSegment segment =
      clock_.place(input, GST_FRAMES_TO_CLOCK_TIME(caps_->frames_in(input), caps_->rate()));
  // Given a stream time, GStreamer 1.22 keeps setting the properties back to the buffer's start.
  if (automated()) segment.time = GST_CLOCK_TIME_NONE;
  GST_OBJECT_LOCK(pad_);
  pad_->segment = segment;
  GST_OBJECT_UNLOCK(pad_);
}

void MixerPad::gather(GstBuffer* input, std::size_t first, std::size_t offset, std::size_t frames) {
  if (!caps_) return;
  const Output to =
      forms_[caps_->channels() - 1].audio->at(static_cast<std::ptrdiff_t>(offset), frames);
  const Frames from(input, *caps_, GST_MAP_READ);
  for (std::size_t done = 0; done < frames; done += kBlockFrames)
    reader_->read(from, first + done, to.slice(done, std::min(frames - done, kBlockFrames)));
}

bool MixerPad::automated() const {
  return gst_object_has_active_control_bindings(GST_OBJECT_CAST(pad_)) != FALSE;
}

void MixerPad::sync(GstClockTime running_time) {
  const GstClockTime time = clock_.stream_time(running_time);
  if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(GST_OBJECT_CAST(pad_), time);
  synced_ = true;
}

void MixerPad::mix_into(Output buses, std::ptrdiff_t first, MixerOutput output) {
  // Later versions of GStreamer also set automated properties, wherever an output buffer starts.
  std::optional<SourceSettings> changed;
  if (std::exchange(synced_, false) || !automated()) changed = settings_.take_changes();
  for (auto& [audio, source] : forms_) {
    if (!audio) continue;
    if (!source) {
      source = make_mixer_source(settings_.snapshot(), audio->channels(), output, caps_->rate());
    } else if (changed) {
      source->update(*changed);
    }
    source->process(audio->at(first, buses.frames()), buses);
  }
}

void MixerPad::advance(std::size_t frames) {
  for (Form& form : forms_) {
    if (form.audio) form.audio->advance(frames);
  }
}

void MixerPad::forget_design() {
  for (Form& form : forms_) form.source.reset();
}

void MixerPad::reset() {
  forms_ = {};
  clock_.interrupt();
  if (caps_) set_caps(*caps_);
}

void MixerPad::stop() {
  caps_.reset();
  reset();
}

bool MixerPad::has_had_bad_samples() const {
  return std::any_of(forms_.begin(), forms_.end(), [](const Form& form) {
    return form.source && form.source->bad_samples() > 0;
  });
}

std::size_t MixerPad::tail_frames() const {
  for (const Form& form : forms_) {
    if (form.source) return form.source->tail_frames();
  }
  return 0;
}

}  // namespace soundstage::gst
