#include "mixer/mixer.h"

#include <algorithm>
#include <utility>

#include "base/debug.h"
#include "base/element_support.h"
#include "base/negotiation.h"
#include "mixer/mixer_pad.h"

namespace soundstage::gst {
namespace {

constexpr std::array kOutputs{MixerOutput::kStereo, MixerOutput::kThreeFront, MixerOutput::kAmbix,
                              MixerOutput::kBefFormat};

constexpr MixerChoice as_choice(MixerOutput output) {
  return static_cast<MixerChoice>(output);
}

AudioCaps planar_floats(int rate, std::size_t channels) {
  const Owned<GstCaps> caps(
      gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE(F32), "layout",
                          G_TYPE_STRING, "non-interleaved", "rate", G_TYPE_INT, rate, "channels",
                          G_TYPE_INT, static_cast<int>(channels), nullptr));
  return AudioCaps::read(caps.get());
}

}  // namespace

const PropertyTable<MixerSettings>& Mixer::properties() {
  static const PropertyTable<MixerSettings> table = [] {
    PropertyTable<MixerSettings> all = level_properties<MixerSettings>();
    all.push_back(choice(
        "output", "What the mix is for", "GstSoundstageMixerOutput",
        {{MixerChoice::kAuto, "auto", "The first of these that downstream takes"},
         {as_choice(MixerOutput::kStereo), "stereo", "Two loudspeakers"},
         {as_choice(MixerOutput::kThreeFront), "3.0", "Three loudspeakers"},
         {as_choice(MixerOutput::kAmbix), "ambix", "A first-order sound field, for ambidecode"},
         {as_choice(MixerOutput::kBefFormat), "bef-format", "W X Y E F, for stageconvert"}},
        &MixerSettings::output));
    return all;
  }();
  return table;
}

std::vector<Owned<GstPad>> Mixer::pads() const {
  std::vector<Owned<GstPad>> all;
  gst_element_foreach_sink_pad(
      GST_ELEMENT_CAST(element_),
      [](GstElement*, GstPad* pad, gpointer list) -> gboolean {
        static_cast<decltype(all)*>(list)->emplace_back(GST_PAD(gst_object_ref(pad)));
        return TRUE;
      },
      &all);
  return all;
}

Owned<GstCaps> Mixer::sink_caps() const {
  const int rate = rate_;
  const Owned<GstCaps> rates(
      rate != 0 ? gst_caps_new_simple("audio/x-raw", "rate", G_TYPE_INT, rate, nullptr)
                : gst_pad_peer_query_caps(element_->srcpad, nullptr));
  const Owned<GstCaps> allowed(gst_pad_template_get_caps(
      gst_element_get_pad_template(GST_ELEMENT_CAST(element_), "sink_%u")));
  return Owned<GstCaps>(
      gst_caps_intersect(allowed.get(), supported_at_rates_of(rates.get()).get()));
}

bool Mixer::set_sink_caps(GstAggregatorPad* pad, GstCaps* caps) {
  const AudioCaps audio = AudioCaps::read(caps);
  if (int first = 0; !rate_.compare_exchange_strong(first, audio.rate()) && first != audio.rate()) {
    GST_ELEMENT_ERROR(element_, CORE, NEGOTIATION,
                      ("%s is at %d Hz, but the mix is at %d Hz; put audioresample ahead of it, "
                       "and the rate in caps after the mixer",
                       GST_PAD_NAME(pad), audio.rate(), first),
                      (nullptr));
    return false;
  }
  MixerPad::of(pad).set_caps(audio);
  gst_audio_aggregator_set_sink_caps(GST_AUDIO_AGGREGATOR(element_), GST_AUDIO_AGGREGATOR_PAD(pad),
                                     caps);
  return true;
}

GstFlowReturn Mixer::choose_output(GstCaps* allowed, GstCaps** chosen) {
  // With nothing to wait for, a live mixer has to start without knowing any source's rate.
  if (rate_ == 0 && !gst_aggregator_get_force_live(element_)) return GST_AGGREGATOR_FLOW_NEED_DATA;
  Owned<GstCaps> at_rate(gst_caps_copy(allowed));
  if (rate_ != 0) {
    const Owned<GstCaps> rate(
        gst_caps_new_simple("audio/x-raw", "rate", G_TYPE_INT, rate_.load(), nullptr));
    at_rate.reset(gst_caps_intersect(allowed, rate.get()));
  }
  for (guint i = 0; i < gst_caps_get_size(at_rate.get()); ++i) {
    gst_structure_fixate_field_nearest_int(gst_caps_get_structure(at_rate.get(), i), "rate",
                                           Format{}.rate);
  }

  const MixerChoice wish = settings_.snapshot().output;
  for (const MixerOutput output : kOutputs) {
    const Layout layout = mixer_format(output, Format{}.rate).output;
    if ((wish != MixerChoice::kAuto && wish != as_choice(output)) ||
        !has_room_for(at_rate.get(), layout))
      continue;
    *chosen = fix_output_caps(at_rate.get(), layout, planar_floats(Format{}.rate, 1)).release();
    return GST_FLOW_OK;
  }
  GST_ELEMENT_ERROR(element_, CORE, NEGOTIATION,
                    ("downstream does not take the mix, which is stereo, 3.0, or 4 or 5 "
                     "unpositioned channels as output says, at the "
                     "sources' rate; put audioconvert, ambidecode or stageconvert after the mixer"),
                    ("possible output %" GST_PTR_FORMAT, allowed));
  return GST_FLOW_NOT_NEGOTIATED;
}

void Mixer::configure(const GstCaps* output) {
  const AudioCaps caps = AudioCaps::read(output);
  if (stream_ && caps.layout == output_caps_.layout &&
      gst_audio_info_is_equal(&caps.info, &output_caps_.info))
    return;
  output_caps_ = caps;
  rate_ = caps.rate();
  output_ = *std::find_if(kOutputs.begin(), kOutputs.end(), [&caps](MixerOutput each) {
    return mixer_format(each, caps.rate()).output.size() == caps.channels();
  });
  const Format format = mixer_format(output_, caps.rate());
  bus_caps_ = planar_floats(caps.rate(), format.input.size());
  stream_.reset();
  chain_ = make_chain(make_mixer_buses(output_, caps.rate()), settings_.snapshot(), format);
  stream_.emplace(bus_caps_, caps, *chain_, static_cast<Control&>(*this));
  latency_ = gst_util_uint64_scale_int_ceil(chain_->latency(), GST_SECOND, caps.rate());
  gst_element_post_message(GST_ELEMENT_CAST(element_),
                           gst_message_new_latency(GST_OBJECT_CAST(element_)));
}

void Mixer::push_buses(std::size_t frames, GstClockTime time) {
  Owned<GstBuffer> buses(
      gst_buffer_new_allocate(nullptr, frames * bus_caps_.frame_bytes(), nullptr));
  gst_buffer_memset(buses.get(), 0, 0, frames * bus_caps_.frame_bytes());
  GST_BUFFER_PTS(buses.get()) = time;
  {
    const Frames mapped(buses.get(), bus_caps_, GST_MAP_READWRITE);
    std::vector<float*> planes(bus_caps_.channels());
    for (std::size_t bus = 0; bus < planes.size(); ++bus)
      planes[bus] = reinterpret_cast<float*>(mapped.at(bus, 0));
    for (const Owned<GstPad>& pad : pads()) {
      MixerPad& source = MixerPad::of(pad.get());
      source.mix_into({planes.data(), planes.size(), frames}, output_, bus_caps_.rate());
      if (source.has_had_bad_samples() && !std::exchange(warned_, true))
        warn_of_bad_samples(GST_ELEMENT_CAST(element_), time);
    }
  }
  if (stream_->breaks_at(buses.get())) stream_->drain();
  stream_->push(std::move(buses), segment().start, false);
}

GstFlowReturn Mixer::send_finished() {
  const auto* base =
      static_cast<GstAggregatorClass*>(g_type_class_peek_static(GST_TYPE_AUDIO_AGGREGATOR));
  GstFlowReturn flow = GST_FLOW_OK;
  while (Owned<GstBuffer> buffer = stream_->pull()) {
    if (flow == GST_FLOW_OK) flow = base->finish_buffer(element_, buffer.release());
  }
  return flow;
}

GstFlowReturn Mixer::mix(GstBuffer* timing) {
  if (!stream_) return GST_FLOW_NOT_NEGOTIATED;
  if (const std::size_t frames = output_caps_.frames_in(timing))
    push_buses(frames, GST_BUFFER_PTS(timing));
  return send_finished();
}

GstFlowReturn Mixer::drain() {
  if (!stream_ || !stream_->running()) return GST_FLOW_OK;
  std::size_t tail = 0;
  for (const Owned<GstPad>& pad : pads())
    tail = std::max(tail, MixerPad::of(pad.get()).tail_frames());
  if (tail > 0) push_buses(tail, stream_->input_time());
  stream_->drain();
  return send_finished();
}

void Mixer::flush() {
  if (stream_) stream_->flush();
  for (const Owned<GstPad>& pad : pads()) MixerPad::of(pad.get()).reset();
}

void Mixer::stop() {
  flush();
  stream_.reset();
  chain_.reset();
  rate_ = 0;
  latency_ = 0;
  warned_ = false;
}

bool Mixer::automated() const {
  return gst_object_has_active_control_bindings(GST_OBJECT_CAST(element_)) != FALSE;
}

void Mixer::apply_settings(GstClockTime time) {
  if (automated()) sync_to(GST_OBJECT_CAST(element_), segment(), time);
  if (const auto changed = settings_.take_changes()) chain_->update(*changed);
}

}  // namespace soundstage::gst
