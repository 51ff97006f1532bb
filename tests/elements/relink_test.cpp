// A source pad that has no peer for a while, or gets another.

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

class Relink : public EveryFilter {
 protected:
  static void set_linked(Harness& harness, bool linked) {
    const Owned<GstPad> source(gst_element_get_static_pad(harness.element(), "src"));
    if (linked) {
      EXPECT_EQ(gst_pad_link(source.get(), harness.get()->sinkpad), GST_PAD_LINK_OK);
    } else {
      EXPECT_TRUE(gst_pad_unlink(source.get(), harness.get()->sinkpad));
    }
  }

  /// Sends ten buffers of 1000 frames to nobody.
  static void push_unheard(Harness& harness, const Audio& audio, std::size_t first) {
    for (std::size_t at = first; at < first + 10000; at += 1000) {
      Owned<GstBuffer> buffer = to_buffer(slice(audio, at, 1000));
      buffer->pts = time_of(at);
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_MARKER);  // so that each makes two
      EXPECT_THAT(harness.push(std::move(buffer)),
                  testing::AnyOf(GST_FLOW_OK, GST_FLOW_NOT_LINKED));
    }
    harness.jump_to(time_of(first + 10000));
  }
};

TEST_P(Relink, APadThatIsLinkedLateGetsTheCapsOfItsPeer) {
  const Audio in = programme(20000);
  const auto harness = idle();
  set_linked(*harness, false);
  push_unheard(harness->begin(GetParam().input), in, 0);
  set_linked(*harness, true);
  const Audio out = harness->push(slice(in, 10000, 10000)).end();
  EXPECT_EQ(harness->error(), "");
  EXPECT_EQ(harness->output_layout(), GetParam().output);
  EXPECT_NEAR(length(out), 10000, GetParam().most_latency_ms * kRate / 1000);
}

TEST_P(Relink, WhatCouldNotLeaveIsNotPlayedLater) {
  const Audio in = programme(30000);
  const auto harness = started();
  const std::size_t heard = length(harness->push(slice(in, 0, 10000)).audio());
  set_linked(*harness, false);
  push_unheard(*harness, in, 10000);
  set_linked(*harness, true);
  const Audio out = harness->push(slice(in, 20000, 10000)).end();
  const Audio whole = alone(in);
  EXPECT_TRUE(out == join(slice(whole, 0, heard), slice(whole, heard + 10000, 20000 - heard)));
}

TEST_P(Relink, ASinkThatWantsAnotherSampleFormatDoesNotBreakTheAudio) {
  const Audio in = programme(10000);
  const auto harness = started();
  const std::size_t early = harness->push(slice(in, 0, 5000)).buffers().size();
  Audio out = harness->audio();
  gst_harness_set_sink_caps_str(harness->get(),
                                raw_caps(GetParam().output, kRate, "F64LE").c_str());
  harness->push(slice(in, 5000, 5000)).send(gst_event_new_eos());
  EXPECT_EQ(harness->output_field("format"), "F64LE");
  for (const auto& buffer : std::span(harness->buffers()).subspan(early)) {
    const gst::MappedBuffer bytes(buffer.get(), GST_MAP_READ);
    const std::span samples(reinterpret_cast<double*>(bytes.data()), bytes.size() / sizeof(double));
    for (std::size_t i = 0; i < samples.size(); ++i)
      out[i % out.size()].push_back(static_cast<float>(samples[i]));
  }
  EXPECT_TRUE(out == alone(in));
}

FOR_EVERY_FILTER(Relink);

TEST(Renegotiation, ASinkThatKeepsChangingItsLayoutGetsEveryFrameInTheOneItTakes) {
  Harness harness("upmix", Layout::named("5.1"));
  harness.begin(Layout::named("stereo"));
  std::size_t frames = 0;
  std::size_t seen = 0;
  for (const char* name : {"5.1", "stereo", "7.1", "quad", "3.0"}) {
    const Layout layout = Layout::named(name);
    gst_harness_set_sink_caps_str(harness.get(), raw_caps(layout).c_str());
    harness.push(noise(2, 4800));
    if (layout.size() == 3) harness.send(gst_event_new_eos());
    EXPECT_EQ(harness.output_layout(), layout);
    for (; seen < harness.buffers().size(); ++seen)
      frames += gst_buffer_get_size(harness.buffers()[seen].get()) / sizeof(float) / layout.size();
  }
  EXPECT_EQ(frames, 5 * 4800U);
}

}  // namespace
}  // namespace soundstage::test
