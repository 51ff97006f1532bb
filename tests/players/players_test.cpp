// Whole pipelines, through real players and encoders.

#include <gmock/gmock.h>

#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

class Player : public testing::TestWithParam<const char*> {
 protected:
  /// Plays a file through the filter into `sink`, and returns the channel counts on the filter's
  /// two pads.
  std::pair<int, int> channels(const std::string& path, const char* filter,
                               const std::string& sink) {
    const Owned<GstElement> player(
        GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(GetParam(), nullptr))));
    GstElement* element = gst_parse_launch(filter, nullptr);
    g_object_set(
        player.get(), "uri", gst::take_string(gst_filename_to_uri(path.c_str(), nullptr)).c_str(),
        "audio-filter", element, "audio-sink",
        gst_parse_bin_from_description((sink + " ! fakesink sync=false").c_str(), TRUE, nullptr),
        nullptr);
    EXPECT_EQ(play_to_end(player.get()), "");
    const auto count = [element](const char* name) {
      const Owned<GstPad> pad(gst_element_get_static_pad(element, name));
      const Owned<GstCaps> caps(gst_pad_get_current_caps(pad.get()));
      int value = 0;
      if (caps) gst_structure_get_int(gst_caps_get_structure(caps.get(), 0), "channels", &value);
      return value;
    };
    const std::pair result(count("sink"), count("src"));
    gst_element_set_state(player.get(), GST_STATE_NULL);
    return result;
  }

  TemporaryFolder folder;
};

TEST_P(Player, UpmixesToWhatTheSinkReallyTakes) {
  const std::string song = folder / "song.ogg";
  write_media(song, noise(2, kRate), "stereo");
  EXPECT_EQ(channels(song, "upmix", "identity"), std::pair(2, 6));
  EXPECT_EQ(channels(song, "upmix", "capsfilter caps=audio/x-raw,channels=2"), std::pair(2, 2));
  EXPECT_EQ(channels(song, "upmix", "capsfilter caps=audio/x-raw,channels=8"), std::pair(2, 8));
  EXPECT_EQ(channels(song, "upmix", "audioconvert ! avenc_ac3"), std::pair(2, 6));
}

TEST_P(Player, HandsOverEveryChannelOfTheFile) {
  write_media(folder / "film.m4a", noise(6, kRate), "5.1");
  write_media(folder / "talk.wav", noise(1, kRate), "mono");
  EXPECT_EQ(channels(folder / "film.m4a", "upmix", "capsfilter caps=audio/x-raw,channels=2"),
            std::pair(6, 2));
  EXPECT_EQ(channels(folder / "talk.wav", "upmix", "identity"), std::pair(1, 6));
}

INSTANTIATE_TEST_SUITE_P(Both, Player, testing::Values("playbin", "playbin3"));

TEST(Plugin, DeclaresTheGplIfItLinksFftw) {
  const Owned<GstPlugin> plugin(gst_plugin_load_by_name("soundstage"));
  ASSERT_TRUE(plugin);
  const std::string binary = read_file(gst_plugin_get_filename(plugin.get()));
  EXPECT_STREQ(gst_plugin_get_license(plugin.get()),
               binary.find("fftw") != std::string::npos ? "GPL" : "MIT/X11");
}

TEST(Transcode, AnotherDecoderFindsEachSoundInItsChannel) {
  const TemporaryFolder folder;
  const std::vector<std::pair<double, std::size_t>> angles_and_channels{
      {0, 0}, {90, 1}, {45, 2}, {-30, 4}, {-60, 5}};
  Audio in;
  for (const auto& [angle, channel] : angles_and_channels) in = join(in, pan(voice(kRate), angle));
  write_media(folder / "in.flac", in, "stereo");

  for (const char* encoder : {"flacenc", "avenc_ac3"}) {
    const Outcome outcome =
        run_program({"gst-launch-1.0", "filesrc", "location=in.flac", "!", "decodebin", "!",
                     "upmix", "!", "audioconvert", "!", encoder, "!", "filesink", "location=out"},
                    folder.path());
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const Audio out = read_media(folder / "out");
    ASSERT_EQ(out.size(), 6U);
    for (std::size_t i = 0; i < angles_and_channels.size(); ++i) {
      EXPECT_LT(leak_db(settled(slice(out, i * kRate, kRate)), {angles_and_channels[i].second}),
                -30)
          << encoder << " " << i;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
