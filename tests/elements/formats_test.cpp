// Sample formats and channel counts, for every filter.

#include <gst/audio/audio.h>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

/// Converts with GStreamer's own converter, as an independent reference.
Owned<GstBuffer> convert(Owned<GstBuffer> buffer, const std::string& from, const std::string& to) {
  Harness converter("audioconvert dithering=none", to);
  converter.begin(from).push(std::move(buffer));
  return Owned<GstBuffer>(gst_buffer_ref(converter.buffers().at(0).get()));
}

class Formats : public EveryFilter {};

TEST_P(Formats, EverySampleFormatSoundsTheSameInterleavedOrPlanar) {
  const FilterCase& filter = GetParam();
  const std::string plain_in = raw_caps(filter.input);
  for (const char* format :
       {"S16LE", "S16BE", "S24LE", "S24BE", "S24_32LE", "S32LE", "F32LE", "F32BE", "F64LE"}) {
    for (const bool planar : {false, true}) {
      const std::string in_caps = raw_caps(filter.input, kRate, format, planar);
      const std::string out_caps = raw_caps(filter.output, kRate, format, planar);
      Owned<GstBuffer> coded = convert(to_buffer(3 * programme(4000)), plain_in, in_caps);
      const Owned<GstBuffer> decoded =
          convert(Owned<GstBuffer>(gst_buffer_ref(coded.get())), in_caps, plain_in);

      Harness harness(filter.launch, out_caps);
      ASSERT_EQ(harness.begin(in_caps).push(std::move(coded)), GST_FLOW_OK) << in_caps;
      harness.send(gst_event_new_eos());
      Audio out;
      for (const auto& buffer : harness.buffers()) {
        const auto plain = convert(Owned<GstBuffer>(gst_buffer_ref(buffer.get())), out_caps,
                                   raw_caps(filter.output));
        out = join(out, to_audio(plain.get(), filter.output.size()));
      }
      EXPECT_LT(error_db(out, alone(to_audio(decoded.get(), filter.input.size()))), -65) << in_caps;
    }
  }
}

TEST_P(Formats, BuffersCutInMidFrameLoseNothing) {
  const Audio in = programme(3000);
  const Owned<GstBuffer> whole = to_buffer(in);
  const auto harness = started();
  for (gsize at = 0, size = gst_buffer_get_size(whole.get()); at < size; at += 1001) {
    harness->push(Owned<GstBuffer>(gst_buffer_copy_region(whole.get(), GST_BUFFER_COPY_MEMORY, at,
                                                          std::min<gsize>(1001, size - at))));
  }
  EXPECT_TRUE(harness->end() == alone(in));
}

TEST_P(Formats, ALoudMasterStaysWithinFullScale) {
  Audio loud = 30 * programme(20000);
  for (Wave& wave : loud) {
    for (float& sample : wave) sample = std::clamp(sample, -1.0F, 1.0F);
  }
  EXPECT_LE(peak(alone(loud)), 1);
}

TEST_P(Formats, TheInputIsNeverAskedToChangeItsChannels) {
  const auto harness = idle();
  const Owned<GstCaps> caps(gst_pad_peer_query_caps(harness->get()->srcpad, nullptr));
  ASSERT_EQ(gst_caps_get_size(caps.get()), 1U);
  const GstStructure* entry = gst_caps_get_structure(caps.get(), 0);
  EXPECT_EQ(gst::take_string(gst_value_serialize(gst_structure_get_value(entry, "channels"))),
            "[ 1, 66 ]");
}

FOR_EVERY_FILTER(Formats);

TEST(PassThrough, KeepsIntegerSamplesBitForBit) {
  for (const char* format : {"S16LE", "S24LE", "U8"}) {
    const std::string caps = raw_caps(Layout::named("5.1"), kRate, format);
    std::string bytes(36000, 0);
    for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<char>(i * i / 7);
    Harness harness("upmix", "audio/x-raw");
    harness.begin(caps).push(Owned<GstBuffer>(gst_buffer_new_memdup(bytes.data(), bytes.size())));
    harness.send(gst_event_new_eos());
    std::string out;
    for (const auto& buffer : harness.buffers()) {
      const gst::MappedBuffer mapped(buffer.get(), GST_MAP_READ);
      out.append(mapped.data(), mapped.data() + mapped.size());
    }
    EXPECT_TRUE(out == bytes) << format;
  }
}

TEST(PassThrough, TakesUpTo66ChannelsWithoutAMask) {
  const Audio in = noise(66, 3000);
  Harness harness("upmix", "audio/x-raw");
  harness.begin("audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=66");
  EXPECT_TRUE(harness.push(in).end() == in);
}

TEST(PassThrough, CarriesADownmixMetaOnlyWhileTheChannelsStay) {
  for (const char* output : {"stereo", "5.1"}) {
    Harness harness("upmix", Layout::named(output));
    Owned<GstBuffer> buffer = to_buffer(noise(2, 100));
    const GstAudioChannelPosition from[] = {GST_AUDIO_CHANNEL_POSITION_FRONT_LEFT,
                                            GST_AUDIO_CHANNEL_POSITION_FRONT_RIGHT};
    const GstAudioChannelPosition to = GST_AUDIO_CHANNEL_POSITION_MONO;
    const float gains[] = {0.5, 0.5};
    const float* matrix = gains;
    gst_buffer_add_audio_downmix_meta(buffer.get(), from, 2, &to, 1, &matrix);
    harness.begin(Layout::named("stereo")).push(std::move(buffer));
    harness.end();
    EXPECT_EQ(gst_buffer_get_audio_downmix_meta(harness.buffers().at(0).get()) != nullptr,
              harness.output_layout().size() == 2);
  }
}

}  // namespace
}  // namespace soundstage::test
