#include "cli/probe.h"

#include <gst/app/app.h>
#include <soundstage/interleave.h>

#include "base/audio_caps.h"
#include "cli/job.h"
#include "core/units.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

/// The loudspeakers that the output's channels are meant for.
Layout loudspeakers(GstElement* element, const GstCaps* output) {
  gchar* positions = nullptr;
  g_object_get(element, "positions", &positions, nullptr);
  return gst::AudioCaps::read(output).at(gst::take_string(positions));
}

}  // namespace

Owned<GstCaps> float_caps(int rate, const Layout& layout) {
  Owned<GstCaps> caps(gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE(F32),
                                          "layout", G_TYPE_STRING, "interleaved", nullptr));
  if (rate > 0) gst_caps_set_simple(caps.get(), "rate", G_TYPE_INT, rate, nullptr);
  if (layout.size() > 0)
    gst_caps_set_simple(caps.get(), "channels", G_TYPE_INT, static_cast<int>(layout.size()),
                        nullptr);
  if (layout.size() > 1)
    gst_caps_set_simple(caps.get(), "channel-mask", GST_TYPE_BITMASK, layout.mask(), nullptr);
  return caps;
}

std::vector<std::complex<double>> transform_at(Input audio, double hertz) {
  const std::complex<double> turn = std::polar(1.0, -2 * kPi * hertz / kProbeRate);
  std::vector<std::complex<double>> gains(audio.channels());
  for (std::size_t c = 0; c < gains.size(); ++c) {
    for (std::size_t i = audio.frames(); i-- > 0;) gains[c] = gains[c] * turn + double{audio[c][i]};
  }
  return gains;
}

Recording record(const ElementSpec& element, const Layout& layout, Input signal, int rate) {
  std::vector<float> frames(signal.channels() * signal.frames());
  interleave(signal, frames.data());
  Recording recording;
  std::size_t done = 0;

  Job job("");
  job.blame(Exit::kBadUsage, "");
  GstElement* source = job.add("appsrc");
  GstElement* filter = job.adopt(element.make());
  GstElement* sink = job.add("appsink");
  g_object_set(source, "caps", float_caps(rate, layout).get(), nullptr);
  g_object_set(sink, "caps", float_caps().get(), "sync", FALSE, "wait-on-eos", FALSE, nullptr);
  job.chain({source, filter, sink});
  const Owned<GstPad> pad = pad_of(sink, "sink");
  add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, [&](GstPadProbeInfo* info) {
    if (done == 0) {
      recording.layout =
          loudspeakers(filter, Owned<GstCaps>(gst_pad_get_current_caps(pad.get())).get());
      recording.audio = AudioBuffer(recording.layout.size(), signal.frames());
    }
    const gst::MappedBuffer bytes(GST_PAD_PROBE_INFO_BUFFER(info), GST_MAP_READ);
    const std::size_t count = bytes.size() / sizeof(float) / recording.layout.size();
    deinterleave(reinterpret_cast<const float*>(bytes.data()),
                 recording.audio.view().slice(done, count));
    done += count;
    return GST_PAD_PROBE_OK;
  });
  const auto send = +[](GstAppSrc* self, guint, std::vector<float>* samples) {
    gst_app_src_push_buffer(
        self, gst_buffer_new_memdup(samples->data(), samples->size() * sizeof(float)));
    gst_app_src_end_of_stream(self);
  };
  g_signal_connect(source, "need-data", G_CALLBACK(send), &frames);
  job.run([] {}, [](const std::string&) {});
  return recording;
}

}  // namespace soundstage::cli
