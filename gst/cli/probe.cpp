#include "cli/probe.h"

#include <gst/app/app.h>
#include <soundstage/interleave.h>

#include "base/audio_caps.h"
#include "cli/failure.h"
#include "core/units.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

Owned<GstCaps> float_caps() {
  return Owned<GstCaps>(gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE(F32), "layout",
                                            G_TYPE_STRING, "interleaved", "rate", G_TYPE_INT, kProbeRate, nullptr));
}

void send(GstElement* source, const Layout& layout, Input signal) {
  const Owned<GstCaps> caps = float_caps();
  gst_caps_set_simple(caps.get(), "channels", G_TYPE_INT, static_cast<int>(layout.size()),
                      "channel-mask", GST_TYPE_BITMASK, layout.mask(), nullptr);
  gst_app_src_set_caps(GST_APP_SRC(source), caps.get());
  std::vector<float> frames(signal.channels() * signal.frames());
  interleave(signal, frames.data());
  gst_app_src_push_buffer(GST_APP_SRC(source), gst_buffer_new_memdup(frames.data(), frames.size() * sizeof(float)));
  gst_app_src_end_of_stream(GST_APP_SRC(source));
}

/// The loudspeakers that the output's channels are meant for.
Layout loudspeakers(GstElement* element, const GstCaps* output) {
  gchar* positions = nullptr;
  g_object_get(element, "positions", &positions, nullptr);
  return gst::AudioCaps::read(output).at(gst::take_string(positions));
}

}  // namespace

std::vector<std::complex<double>> transform_at(Input audio, double hertz) {
  const std::complex<double> turn = std::polar(1.0, -2 * kPi * hertz / kProbeRate);
  std::vector<std::complex<double>> gains(audio.channels());
  for (std::size_t c = 0; c < gains.size(); ++c) {
    for (std::size_t i = audio.frames(); i-- > 0;) gains[c] = gains[c] * turn + double{audio[c][i]};
  }
  return gains;
}

Recording record(const ElementSpec& element, const Layout& layout, Input signal) {
  const Owned<GstElement> filter = element.make();
  const gst::Pipeline pipeline;
  GstElement* source = gst_element_factory_make("appsrc", nullptr);
  GstElement* sink = gst_element_factory_make("appsink", nullptr);
  g_object_set(sink, "caps", float_caps().get(), "sync", FALSE, "wait-on-eos", FALSE, nullptr);
  gst_bin_add_many(pipeline.bin(), source, filter.get(), sink, nullptr);
  gst_element_link_many(source, filter.get(), sink, nullptr);
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  send(source, layout, signal);

  const Owned<GstBus> bus(gst_element_get_bus(pipeline.get()));
  const Owned<GstMessage> end(gst_bus_timed_pop_filtered(
      bus.get(), GST_CLOCK_TIME_NONE, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  if (GST_MESSAGE_TYPE(end.get()) == GST_MESSAGE_ERROR) {
    GError* error = nullptr;
    gst_message_parse_error(end.get(), &error, nullptr);
    throw Failure(Exit::kBadUsage, Owned<GError>(error)->message);
  }

  Recording recording;
  std::size_t done = 0;
  while (const Owned<GstSample> sample{gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 0)}) {
    if (done == 0) {
      recording.layout = loudspeakers(filter.get(), gst_sample_get_caps(sample.get()));
      recording.audio = AudioBuffer(recording.layout.size(), signal.frames());
    }
    const gst::MappedBuffer bytes(gst_sample_get_buffer(sample.get()), GST_MAP_READ);
    const std::size_t frames = bytes.size() / sizeof(float) / recording.layout.size();
    deinterleave(reinterpret_cast<const float*>(bytes.data()), recording.audio.view().slice(done, frames));
    done += frames;
  }
  return recording;
}

}  // namespace soundstage::cli
