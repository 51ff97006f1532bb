// Albums, `concat` and segment loops in real pipelines, against the same audio uncut.

#include <gmock/gmock.h>

#include <deque>
#include <mutex>

#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kCut = kRate + 37;

/// Keeps the 5.1 that reaches the fakesink named "out".
class Recorder {
 public:
  static std::string sink() {
    return "capsfilter caps=\"" + raw_caps(Layout::named("5.1")) +
           "\" ! fakesink name=out signal-handoffs=true";
  }

  explicit Recorder(GstElement* bin) {
    const Owned<GstElement> out(gst_bin_get_by_name(GST_BIN(bin), "out"));
    g_signal_connect(out.get(), "handoff",
                     G_CALLBACK(+[](GstElement*, GstBuffer* buffer, GstPad*, Audio* heard) {
                       append(*heard, to_audio(buffer, 6));
                     }),
                     &heard_);
  }

  const Audio& heard() const { return heard_; }

 private:
  Audio heard_;
};

class Joins : public testing::Test {
 protected:
  Joins() {
    const Audio music = pink_noise(2, 2 * kRate) + pan(voice(2 * kRate), 45);
    write_media(whole_, music, "stereo");
    write_media(first_, slice(music, 0, kCut), "stereo");
    write_media(second_, slice(music, kCut, 2 * kRate - kCut), "stereo");
  }

  static Audio play(const char* player, const std::vector<std::string>& paths) {
    std::deque<std::string> uris;
    for (const std::string& path : paths)
      uris.push_back(gst::take_string(gst_filename_to_uri(path.c_str(), nullptr)));
    GstElement* sink = gst_parse_bin_from_description(Recorder::sink().c_str(), TRUE, nullptr);
    const Recorder recorder(sink);
    const gst::Pipeline playbin(gst_element_factory_make(player, nullptr));
    const auto next = +[](GstElement* element, std::deque<std::string>* left) {
      if (left->empty()) return;
      g_object_set(element, "uri", left->front().c_str(), nullptr);
      left->pop_front();
    };
    next(playbin.get(), &uris);
    gst_util_set_object_arg(G_OBJECT(playbin.get()), "flags", "audio");
    g_object_set(playbin.get(), "audio-sink", sink, "audio-filter",
                 gst_element_factory_make("upmix", nullptr), nullptr);
    g_signal_connect(playbin.get(), "about-to-finish", G_CALLBACK(next), &uris);
    EXPECT_EQ(play_to_end(playbin.get()), "");
    return recorder.heard();
  }

  /// The text may name filesrc elements "a" and "b", which get those files.
  static GstElement* launch(const std::string& text, const std::vector<std::string>& paths) {
    GstElement* pipeline = gst_parse_launch(text.c_str(), nullptr);
    std::string name = "a";
    for (const std::string& path : paths) {
      const Owned<GstElement> source(gst_bin_get_by_name(GST_BIN(pipeline), name.c_str()));
      g_object_set(source.get(), "location", path.c_str(), nullptr);
      ++name[0];
    }
    return pipeline;
  }

  Audio uncut() const {
    const gst::Pipeline pipeline(launch(one_file_, {whole_}));
    const Recorder recorder(pipeline.get());
    EXPECT_EQ(play_to_end(pipeline.get()), "");
    return recorder.heard();
  }

  const TemporaryFolder folder_;
  const std::string whole_ = folder_ / "whole.wav";
  const std::string first_ = folder_ / "first.wav";
  const std::string second_ = folder_ / "second.wav";
  const std::string one_file_ = "filesrc name=a ! wavparse ! upmix ! " + Recorder::sink();
};

TEST_F(Joins, AnAlbumInAPlayerSoundsLikeOneTrack) {
  for (const char* player : {"playbin", "playbin3"}) {
    EXPECT_LT(error_db(play(player, {first_, second_}), play(player, {whole_})), -120) << player;
  }
}

TEST_F(Joins, SoDoFilesInAConcat) {
  const gst::Pipeline pipeline(
      launch("concat name=c ! upmix ! " + Recorder::sink() +
                 " filesrc name=a ! wavparse ! c. filesrc name=b ! wavparse ! c.",
             {first_, second_}));
  const Recorder recorder(pipeline.get());
  EXPECT_EQ(play_to_end(pipeline.get()), "");
  EXPECT_TRUE(recorder.heard() == uncut());
}

TEST_F(Joins, SoDoSegmentsThatAProgramPlaysInTurn) {
  const gst::Pipeline pipeline(launch(one_file_, {whole_}));
  const Recorder recorder(pipeline.get());
  const auto seek = [&](int flags, gint64 start, gint64 stop) {
    ASSERT_TRUE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME,
                                 static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_ACCURATE),
                                 GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
  };
  gst_element_set_state(pipeline.get(), GST_STATE_PAUSED);
  gst_element_get_state(pipeline.get(), nullptr, nullptr, GST_CLOCK_TIME_NONE);
  seek(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 0, GST_SECOND);
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  const Owned<GstBus> bus(gst_element_get_bus(pipeline.get()));
  ASSERT_TRUE(Owned<GstMessage>(
      gst_bus_timed_pop_filtered(bus.get(), 60 * GST_SECOND, GST_MESSAGE_SEGMENT_DONE)));
  seek(0, GST_SECOND, 2 * GST_SECOND);
  EXPECT_EQ(play_to_end(pipeline.get()), "");
  EXPECT_TRUE(recorder.heard() == uncut());
}

}  // namespace
}  // namespace soundstage::test
