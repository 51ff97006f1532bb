#include "mixer/mixer_pad.h"

#include <algorithm>
#include <utility>

namespace soundstage::gst {
namespace {

using S = SourceSettings;

constexpr std::size_t kBlockFrames = 512;

const PropertyTable<S>& properties() {
  static const PropertyTable<S> table{
      number("azimuth", "Direction, in degrees to the left", S::kAzimuthDegrees,
             &S::azimuth_degrees),
      number("spread", "Swing either way, in degrees", S::kSpreadDegrees, &S::spread_degrees),
      number("distance", "In metres; 0 for none", S::kDistanceMetres, &S::distance_metres),
      number("size", "In metres; with a distance, it sets the spread", S::kSizeMetres,
             &S::size_metres),
      number("volume", "Linear gain", S::kVolume, &S::volume),
      flag("mute", "Fade the source out", &S::mute),
  };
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
        reinterpret_cast<Instance*>(instance)->pad = new MixerPad;
      },
      GTypeFlags{});
  return registered;
}

MixerPad& MixerPad::of(gpointer pad) {
  return *static_cast<Instance*>(pad)->pad;
}

MixerPad::MixerPad() : settings_(properties()) {}

void MixerPad::set_caps(const AudioCaps& caps) {
  Form& form = forms_[caps.channels() - 1];
  if (form.gathered.channels() == 0) form.gathered = AudioBuffer(caps.channels(), 0);
  caps_ = caps;
  reader_.emplace(caps, kBlockFrames);
}

void MixerPad::Form::make_room(std::size_t frames) {
  if (frames <= gathered.frames()) return;
  AudioBuffer larger(gathered.channels(), frames);
  for (std::size_t c = 0; c < larger.channels(); ++c)
    std::copy_n(gathered[c], gathered.frames(), larger[c]);
  gathered = std::move(larger);
}

void MixerPad::gather(GstBuffer* input, std::size_t first, std::size_t offset, std::size_t frames) {
  if (!caps_) return;
  Form& form = forms_[caps_->channels() - 1];
  form.make_room(offset + frames);
  const Frames from(input, *caps_, GST_MAP_READ);
  for (std::size_t done = 0; done < frames; done += kBlockFrames) {
    reader_->read(from, first + done,
                  form.gathered.view().slice(offset + done, std::min(frames - done, kBlockFrames)));
  }
}

void MixerPad::mix_into(Output buses, MixerOutput output, int rate) {
  const bool new_output = std::exchange(output_, output) != output;
  const std::optional<SourceSettings> changed = settings_.take_changes();
  for (Form& form : forms_) {
    if (form.gathered.channels() == 0) continue;
    if (!form.source || new_output) {
      form.source = make_mixer_source(settings_.snapshot(), form.gathered.channels(), output, rate);
    } else if (changed) {
      form.source->update(*changed);
    }
    form.make_room(buses.frames());
    form.source->process(form.gathered.view(buses.frames()), buses);
    form.gathered.clear();
  }
}

void MixerPad::reset() {
  forms_ = {};
  if (caps_) set_caps(*caps_);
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
