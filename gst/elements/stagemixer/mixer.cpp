#include "elements/stagemixer/mixer.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "base/debug.h"
#include "base/element_support.h"
#include "elements/stagemixer/mixer_pad.h"

namespace soundstage::gst {
namespace {

constexpr int kAutomationStepsPerSecond = 250;
/// Each further try needs another change downstream while the buffer was on its way.
constexpr int kMostTries = 4;

bool has_caps(GstPad* pad, const GstCaps* caps) {
  const Owned<GstCaps> own(pad != nullptr ? gst_pad_get_current_caps(pad) : nullptr);
  return own && caps != nullptr && gst_caps_is_equal(own.get(), caps);
}

/// If not, the peer has seen no buffer in these caps either.
bool peer_took_caps(GstPad* pad) {
  return has_caps(Owned<GstPad>(gst_pad_get_peer(pad)).get(),
                  Owned<GstCaps>(gst_pad_get_current_caps(pad)).get());
}

}  // namespace

const PropertyTable<MixerSettings>& Mixer::properties() {
  static const PropertyTable<MixerSettings> table = table_and<MixerSettings>({
      choice(
          "output", "What the mix is for", "GstSoundstageMixerOutput",
          {{MixerChoice::kAuto, "auto", "The first of these that downstream takes"},
           {as_choice(MixerOutput::kStereo), "stereo", "Two loudspeakers in front"},
           {as_choice(MixerOutput::kThreeFront), "3.0", "Three loudspeakers in front"},
           {as_choice(MixerOutput::kAmbix), "ambix", "A first-order sound field, for ambidecode"},
           {as_choice(MixerOutput::kBefFormat), "bef-format", "W X Y E F, for stageconvert"},
           {as_choice(MixerOutput::kFourFront), "4-front", "An inner and an outer pair in front"}},
          &MixerSettings::output),
  });
  return table;
}

void Mixer::set_property(guint id, const GValue* value) {
  const MixerChoice before = settings_.snapshot().output;
  settings_.set(id, value);
  if (settings_.snapshot().output != before) gst_pad_mark_reconfigure(element_->srcpad);
}

MixerPads Mixer::pads() const {
  MixerPads all;
  gst_element_foreach_sink_pad(
      GST_ELEMENT_CAST(element_),
      [](GstElement*, GstPad* pad, gpointer list) -> gboolean {
        static_cast<MixerPads*>(list)->emplace_back(GST_PAD(gst_object_ref(pad)));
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
  const OutputOffer offer(element_->srcpad, allowed, rate_);
  const MixerChoice wish = settings_.snapshot().output;
  const auto playing = mixdown_ ? std::optional(mixdown_->output()) : std::nullopt;

  std::optional<MixerOutput> output = offer.choose(wish, playing);
  if (output) {
    refused_.reset();
  } else if (playing && offer.has_room_for(*playing)) {
    output = playing;
    if (std::exchange(refused_, wish) != wish) {
      GST_ELEMENT_WARNING(element_, CORE, NEGOTIATION,
                          ("downstream does not take output=%s, so the mix stays %s",
                           describe(wish), describe(as_choice(*playing))),
                          ("possible output %" GST_PTR_FORMAT, allowed));
    }
  } else {
    GST_ELEMENT_ERROR(element_, CORE, NEGOTIATION,
                      ("downstream does not take the mix, which is %s at the sources' rate; put "
                       "audioconvert, audioresample, ambidecode or stageconvert after the mixer",
                       describe(wish)),
                      ("possible output %" GST_PTR_FORMAT, allowed));
    return GST_FLOW_NOT_NEGOTIATED;
  }

  if (playing && output != playing && frames_mixed_ > 0 && !fade_.silent() &&
      offer.surely_takes(*playing)) {
    output = playing;
    fade_.fall();
  } else {
    fade_.rise();
  }
  *chosen = offer.caps_for(*output, playing ? &caps_ : nullptr).release();
  return GST_FLOW_OK;
}

Owned<GstCaps> Mixer::configure(const GstCaps* output) {
  caps_ = AudioCaps::read(output);
  rate_ = caps_.rate();
  frame_bytes_ = static_cast<int>(caps_.frame_bytes());
  writer_.emplace(caps_, Mixdown::kBlockFrames);

  if (const MixerOutput kind = output_with(caps_.layout); !mixdown_ || mixdown_->output() != kind) {
    mixdown_.emplace(kind, caps_.rate(), settings_.snapshot());
    started_ = false;
    fade_ = OutputFade(caps_.rate());
    if (frames_mixed_ > 0) fade_.rise_from_silence();
  }
  const GstClockTime latency =
      gst_util_uint64_scale_int_ceil(mixdown_->latency(), GST_SECOND, caps_.rate());
  if (latency_.exchange(latency) != latency) {
    gst_element_post_message(GST_ELEMENT_CAST(element_),
                             gst_message_new_latency(GST_OBJECT_CAST(element_)));
  }
  return Owned<GstCaps>(gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING, "S8", "layout",
                                            G_TYPE_STRING, "interleaved", "rate", G_TYPE_INT,
                                            caps_.rate(), "channels", G_TYPE_INT, 1, nullptr));
}

GstSegment Mixer::segment() const {
  GST_OBJECT_LOCK(element_);
  const GstSegment copy = GST_AGGREGATOR_PAD_CAST(element_->srcpad)->segment;
  GST_OBJECT_UNLOCK(element_);
  return copy;
}

void Mixer::gather(GstAudioAggregatorPad* pad, GstBuffer* input, std::size_t first,
                   std::size_t offset, std::size_t frames) {
  MixerPad& source = MixerPad::of(pad);
  source.gather(input, first, offset, frames);

  // The aggregator counts frames from the segment's start, and its position is rounded down.
  const GstSegment mix = segment();
  const int rate = rate_;
  const guint64 next =
      gst_util_uint64_scale_int(mix.position - mix.start + 1, rate, GST_SECOND) + offset + frames;
  const GstClockTime middle = gst_util_uint64_scale_int(2 * next + 1, GST_SECOND, 2 * rate);
  source.clock().filled_until(
      gst_segment_to_running_time(&mix, GST_FORMAT_TIME, mix.start + middle));
}

GstClockTime Mixer::time_of(std::uint64_t frame) const {
  const auto since = static_cast<GstClockTimeDiff>(GST_FRAMES_TO_CLOCK_TIME(frame, caps_.rate()));
  return std::max<GstClockTimeDiff>(origin_ + since, 0);
}

void Mixer::sync(const MixerPads& sources, std::uint64_t frame) {
  const GstSegment mix = segment();
  sync_to(GST_OBJECT_CAST(element_), mix, time_of(frame));
  const GstClockTime running = gst_segment_to_running_time(&mix, GST_FORMAT_TIME, time_of(frame));
  for (const Owned<GstPad>& pad : sources) MixerPad::of(pad.get()).sync(running);
}

Owned<GstBuffer> Mixer::render(const MixerPads& sources, std::size_t frames) {
  const bool automated = gst_object_has_active_control_bindings(GST_OBJECT_CAST(element_)) ||
                         std::any_of(sources.begin(), sources.end(), [](const Owned<GstPad>& pad) {
                           return MixerPad::of(pad.get()).automated();
                         });
  const std::size_t step = caps_.rate() / kAutomationStepsPerSecond;
  const std::uint64_t latency = mixdown_->latency();
  const std::uint64_t end = frames_mixed_ + frames;
  const std::uint64_t first_heard = std::clamp(latency, frames_mixed_, end);

  Owned<GstBuffer> buffer = first_heard < end ? writer_->allocate(end - first_heard) : nullptr;
  std::optional<Frames> target;
  if (buffer) {
    buffer->pts = time_of(first_heard - latency);
    buffer->duration = time_of(end - latency) - buffer->pts;
    buffer->offset = GST_CLOCK_TIME_TO_FRAMES(buffer->pts, caps_.rate());
    buffer->offset_end = buffer->offset + end - first_heard;
    target.emplace(buffer.get(), caps_, GST_MAP_WRITE);
  }
  for (std::uint64_t frame = frames_mixed_; frame < end;) {
    std::uint64_t until = std::min(frame + Mixdown::kBlockFrames, end);
    if (frame < first_heard) until = std::min(until, first_heard);
    if (automated) until = std::min(until, frame - frame % step + step);
    if (automated && frame % step == 0) sync(sources, frame);
    if (const auto changed = settings_.take_changes()) mixdown_->update(*changed);
    if (!std::exchange(started_, true)) {
      mixdown_->start(sources, std::min<std::uint64_t>(frame, MixerPad::past_frames(caps_.rate())));
    }
    const Output mix = mixdown_->render(sources, static_cast<std::ptrdiff_t>(frame - frames_mixed_),
                                        until - frame);
    fade_.apply(mix, end - until);
    if (frame >= first_heard) writer_->write(mix, *target, frame - first_heard);
    frame = until;
  }
  return buffer;
}

GstFlowReturn Mixer::send(Owned<GstBuffer> buffer) {
  const auto* base =
      static_cast<GstAggregatorClass*>(g_type_class_peek_static(GST_TYPE_AUDIO_AGGREGATOR));
  return buffer ? base->finish_buffer(element_, buffer.release()) : GST_FLOW_OK;
}

bool Mixer::renegotiate() {
  const bool relinked = gst_pad_needs_reconfigure(element_->srcpad) != FALSE;
  const Owned<GstCaps> before(gst_pad_get_current_caps(element_->srcpad));
  return gst_aggregator_negotiate(element_) &&
         (relinked || !has_caps(element_->srcpad, before.get()));
}

GstFlowReturn Mixer::play(std::size_t frames) {
  const MixerPads sources = pads();
  GstFlowReturn flow = send(render(sources, frames));
  // A sink or a branch may have been linked while the buffer was on its way, or held in a probe.
  for (int tries = 1; flow == GST_FLOW_NOT_NEGOTIATED && tries < kMostTries; ++tries) {
    const bool delivered = peer_took_caps(element_->srcpad);
    if (!renegotiate()) break;
    // The older branches of a tee have had it, and must not get it twice.
    if (!delivered) started_ = false;
    flow = delivered ? GST_FLOW_OK : send(render(sources, frames));
  }

  for (const Owned<GstPad>& pad : sources) {
    MixerPad& source = MixerPad::of(pad.get());
    source.advance(frames);
    if (source.has_had_bad_samples() && !std::exchange(warned_, true))
      warn_of_bad_samples(GST_ELEMENT_CAST(element_), time_of(frames_mixed_ + frames));
  }
  frames_mixed_ += frames;
  if (fade_.falling() && fade_.silent()) gst_pad_mark_reconfigure(element_->srcpad);
  return flow;
}

GstFlowReturn Mixer::mix(GstBuffer* timing) {
  if (!mixdown_) return GST_FLOW_NOT_NEGOTIATED;
  // Time is counted in frames, unless the aggregator jumps.
  const auto origin =
      GST_CLOCK_DIFF(GST_FRAMES_TO_CLOCK_TIME(frames_mixed_, caps_.rate()), timing->pts);
  if (frames_mixed_ == 0 || std::abs(origin - origin_) > GST_MSECOND) origin_ = origin;
  return play(gst_buffer_get_size(timing));
}

GstFlowReturn Mixer::drain() {
  if (frames_mixed_ == 0) return GST_FLOW_OK;
  std::size_t tail = 0;
  for (const Owned<GstPad>& pad : pads())
    tail = std::max(tail, MixerPad::of(pad.get()).tail_frames());
  const GstFlowReturn flow = play(tail + mixdown_->latency());
  flush();
  return flow;
}

void Mixer::flush() {
  if (fade_.falling()) gst_pad_mark_reconfigure(element_->srcpad);
  fade_ = OutputFade(rate_);
  started_ = false;
  frames_mixed_ = 0;
  for (const Owned<GstPad>& pad : pads()) MixerPad::of(pad.get()).reset();
}

void Mixer::stop() {
  flush();
  for (const Owned<GstPad>& pad : pads()) MixerPad::of(pad.get()).stop();
  mixdown_.reset();
  refused_.reset();
  rate_ = 0;
  latency_ = 0;
  warned_ = false;
}

}  // namespace soundstage::gst
