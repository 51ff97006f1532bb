#include <gmock/gmock.h>

#include <mutex>

#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

/// A launch line whose last element is followed by a sink that keeps the audio.
class Scene {
 public:
  Scene(const std::string& line, std::size_t channels)
      : pipeline_(gst_parse_launch(
            (line +
             " ! audio/x-raw,format=F32LE,rate=48000 ! fakesink name=out signal-handoffs=true")
                .c_str(),
            nullptr)),
        audio_(channels) {
    g_signal_connect(part("out").get(), "handoff",
                     G_CALLBACK(+[](GstElement*, GstBuffer* buffer, GstPad*, Scene* scene) {
                       scene->keep(buffer);
                     }),
                     this);
  }
  ~Scene() { gst_element_set_state(pipeline(), GST_STATE_NULL); }

  GstElement* pipeline() const { return pipeline_.get(); }
  Owned<GstElement> part(const char* name) const {
    return Owned<GstElement>(gst_bin_get_by_name(pipeline_.bin(), name));
  }

  Audio audio() const {
    const std::lock_guard lock(mutex_);
    return audio_;
  }

  Audio play() const {
    EXPECT_EQ(play_to_end(pipeline()), "");
    return audio();
  }

  /// The last tenth of a second, once three more have come.
  Audio wait() const {
    const std::size_t wanted = length(audio()) + 3 * kRate / 10;
    for (int turn = 0; turn < 3000 && length(audio()) < wanted; ++turn) g_usleep(10000);
    return slice(audio(), wanted - kRate / 10, kRate / 10);
  }

 private:
  void keep(GstBuffer* buffer) {
    const std::lock_guard lock(mutex_);
    EXPECT_NEAR(buffer->pts, time_of(length(audio_)), 2);
    append(audio_, to_audio(buffer, audio_.size()));
  }

  gst::Pipeline pipeline_;
  mutable std::mutex mutex_;
  Audio audio_;
};

std::string tone_source(int tenths, const std::string& caps = "channels=1") {
  return "audiotestsrc freq=1000 volume=0.1 samplesperbuffer=4800 num-buffers=" +
         std::to_string(tenths) + " ! audio/x-raw," + caps;
}

TEST(StageMixer, MixesSourcesOfAnyFormatThatEndAtDifferentTimes) {
  const Audio out = Scene(tone_source(2, "channels=1,format=S16LE") + " ! m.sink_0 " +
                              tone_source(5, "channels=2") +
                              " ! m.sink_1 stagemixer name=m sink_0::azimuth=30 "
                              "sink_1::azimuth=-60 sink_1::volume=0.5",
                          2)
                        .play();
  ASSERT_EQ(length(out), kRate / 2U);
  EXPECT_NEAR(peak(slice({out[0]}, 4800, 2400)), 0.1, 0.002);
  EXPECT_LT(peak(slice({out[0]}, 19200, 2400)), 1e-5);
  EXPECT_NEAR(peak(slice({out[1]}, 19200, 2400)), 0.1, 0.002);
}

TEST(StageMixer, ASourceThatTurnsFromMonoToStereoLosesNothing) {
  // The change falls inside one of the mixer's buffers, and while sound is still in flight.
  const auto scene = [](const std::string& channels) {
    return Scene(
               "audiotestsrc num-buffers=1 samplesperbuffer=700 volume=0.1 "
               "! audio/x-raw,rate=48000,channels=1 ! c.sink_0 "
               "audiotestsrc num-buffers=1 samplesperbuffer=700 volume=0 "
               "! audio/x-raw,rate=48000," +
                   channels + " ! c.sink_1 concat name=c ! stagemixer sink_0::distance=8",
               2)
        .play();
  };
  EXPECT_GT(energy(scene("channels=1")), 0.01);
  EXPECT_LT(error_db(scene("channels=2"), scene("channels=1")), -100);
}

TEST(StageMixer, DrainsTheReflectionsAndLimits) {
  const Audio out =
      Scene(tone_source(1) + " ! stagemixer gain=20 sink_0::distance=3 sink_0::volume=10", 2)
          .play();
  EXPECT_GT(energy(slice(out, 4800, 2400)), 1);
  EXPECT_LT(peak(slice(out, length(out) - 100, 100)), 1e-4);
  EXPECT_NEAR(peak(out), 1, 0.01);
  EXPECT_LE(peak(out), 1);
}

TEST(StageMixer, FeedsTheDecoders) {
  const std::string source = tone_source(3) + " ! stagemixer sink_0::azimuth=135 ";
  EXPECT_GT(share_db(Scene(source + "output=ambix ! ambidecode speakers=quad", 4).play(), {2}),
            -1.6);
  EXPECT_GT(
      share_db(Scene(source + "output=bef-format ! stageconvert from=bef-format to=5.0", 5).play(),
               {3}),
      -3);
  EXPECT_GT(energy(Scene(source + "! audio/x-raw,channels=3 ! identity", 3).play()), 0);
  EXPECT_THAT(
      play_to_end(Scene(source + "output=ambix ! audio/x-raw,channels=2 ! identity", 2).pipeline()),
      testing::HasSubstr("does not take the mix"));
}

TEST(StageMixer, TellsFourLoudspeakersFromASoundFieldByTheMask) {
  const std::string source = tone_source(3) + " ! stagemixer sink_0::azimuth=45 ";
  const Audio named = Scene(source + "output=4-front", 4).play();
  EXPECT_GT(share_db(named, {0}), -1);
  EXPECT_TRUE(
      Scene(source + "! audio/x-raw,channels=4,channel-mask=(bitmask)0xc3 ! identity", 4).play() ==
      named);
  EXPECT_TRUE(Scene(source + "! audio/x-raw,channels=4 ! identity", 4).play() ==
              Scene(source + "output=ambix", 4).play());
}

TEST(StageMixer, LiveSourcesComeAndGoAndLatencyIsReported) {
  const Scene scene(
      "audiotestsrc is-live=true volume=0.1 samplesperbuffer=480 ! stagemixer name=m "
      "latency=300000000 sink_0::azimuth=30",
      2);
  gst_element_set_state(scene.pipeline(), GST_STATE_PLAYING);
  EXPECT_LT(share_db(scene.wait(), {1}), -100);

  const Owned<GstElement> mixer = scene.part("m");
  const Owned<GstQuery> query(gst_query_new_latency());
  ASSERT_TRUE(gst_pad_query(Owned<GstPad>(gst_element_get_static_pad(mixer.get(), "src")).get(),
                            query.get()));
  GstClockTime latency = 0;
  gst_query_parse_latency(query.get(), nullptr, &latency, nullptr);
  EXPECT_EQ(latency,
            (300 + 10 + 10) * GST_MSECOND + time_of(60));  // asked for, source, buffer, limiter

  GstElement* late =
      gst_parse_launch("audiotestsrc is-live=true volume=0.1 samplesperbuffer=480", nullptr);
  gst_bin_add(GST_BIN(scene.pipeline()), late);
  const Owned<GstPad> pad(gst_element_request_pad_simple(mixer.get(), "sink_%u"));
  g_object_set(pad.get(), "azimuth", -30.0, nullptr);
  gst_element_link_pads(late, "src", mixer.get(), GST_PAD_NAME(pad.get()));
  gst_element_sync_state_with_parent(late);
  scene.wait();
  EXPECT_NEAR(share_db(scene.wait(), {1}), -3, 1);

  gst_element_set_state(late, GST_STATE_NULL);
  gst_element_release_request_pad(mixer.get(), pad.get());
  EXPECT_LT(share_db(scene.wait(), {1}), -60);
}

}  // namespace
}  // namespace soundstage::test
