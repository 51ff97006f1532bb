// stagesink in players that know nothing of it, on a real PulseAudio.

#include "players/desktop.h"

namespace soundstage::test {
namespace {

class Stagesink : public Desktop {
 protected:
  Stagesink() : Desktop(ServerKind::kPulseAudio) {}

  std::string voice_into(const std::string& rest, const std::vector<double>& gains = {1, 0}) {
    return "filesrc location=" + write_voice("stereo", gains) + " ! wavparse ! " + rest;
  }
};

TEST_F(Stagesink, IsTakenByItsRank) {
  set({"gain=-12"});
  const std::string uri = "file://" + write_voice("stereo", {1, 0});
  for (const Words& player :
       {Words{"gst-launch-1.0", "playbin", "uri=" + uri},
        Words{"gst-launch-1.0", "playbin3", "uri=" + uri},
        Words{"gst-launch-1.0", "uridecodebin", "uri=" + uri, "!", "autoaudiosink"},
        Words{"gst-play-1.0", "--no-interactive", uri}}) {
    const Variable rank("GST_PLUGIN_FEATURE_RANK", "stagesink:MAX");
    const Process playing(player, server.folder());
    EXPECT_TRUE(comes_to(-12, "two")) << player[1];
  }
  const Process unranked({"gst-launch-1.0", "playbin", "uri=" + uri}, server.folder());
  EXPECT_TRUE(comes_to(0, "two"));
}

// As Mopidy makes its output.
TEST_F(Stagesink, PlaysInABinThatIsMadeFromADescription) {
  set({"gain=-12"});
  const std::string uri = "file://" + write_voice("stereo", {1, 0});
  const gst::Pipeline player(gst_element_factory_make("playbin", nullptr));
  GstElement* const output = gst_parse_bin_from_description("stagesink", TRUE, nullptr);
  EXPECT_EQ(output->numsrcpads, 0);
  g_object_set(player.get(), "uri", uri.c_str(), "audio-sink", output, nullptr);
  ASSERT_TRUE(start_playing(player.get()));
  EXPECT_TRUE(comes_to(-12, "two"));
}

TEST_F(Stagesink, FollowsTheSettingsOfTheDeviceThatItIsMovedTo) {
  set({"--device", "six", "gain=-12"});
  Playback player(voice_into("stagesink name=it"));
  EXPECT_TRUE(comes_to(0, "two"));
  set({"gain=-6"});
  EXPECT_TRUE(comes_to(-6, "two"));
  server.move_streams_to("six");
  EXPECT_TRUE(comes_to(-12, "six", {0}));
  set({"--device", "six", "--reset"});
  EXPECT_TRUE(comes_to(-6, "six", {0}));
  EXPECT_EQ(player.attend(), "");
}

TEST_F(Stagesink, HandsVolumeDeviceAndClockToTheSinkInside) {
  Playback player(voice_into("stagesink name=it device=six volume=0.5"));
  EXPECT_TRUE(comes_to(-6, "six", {0}));
  g_object_set(player.element("it").get(), "volume", 0.25, nullptr);
  EXPECT_TRUE(comes_to(-12, "six", {0}));
  EXPECT_THAT(server.control({"list", "sink-inputs"}), testing::HasSubstr("-12.04 dB"));
  g_object_set(player.element("it").get(), "mute", TRUE, nullptr);
  EXPECT_TRUE(eventually([&] {
    return server.control({"list", "sink-inputs"}).find("Mute: yes") != std::string::npos;
  }));
  const Owned<GstClock> clock(gst_pipeline_get_clock(GST_PIPELINE(player.pipeline())));
  EXPECT_STREQ(GST_OBJECT_NAME(clock.get()), "GstPulseSinkClock");
}

TEST_F(Stagesink, PlaysTracksOfDifferentLayoutsInTurn) {
  set({"gain=-12"});
  const std::string first = server.folder() / "first.wav";
  write_media(first, spread(held_voice(kRate), {0, 1}), "stereo");
  std::string next = "file://" + write_voice("5.1", {0, 0, 0, 0, 1, 0});
  const gst::Pipeline player(gst_element_factory_make("playbin", nullptr));
  g_object_set(player.get(), "uri", ("file://" + first).c_str(), "audio-sink",
               gst_parse_launch("stagesink device=six", nullptr), nullptr);
  const auto queue =
      +[](GstElement* own, const char* uri) { g_object_set(own, "uri", uri, nullptr); };
  g_signal_connect(player.get(), "about-to-finish", G_CALLBACK(queue), next.data());
  ASSERT_TRUE(start_playing(player.get()));
  EXPECT_TRUE(comes_to(-12, "six", {4}));
}

TEST_F(Stagesink, LeavesTheDeviceToAnAutostageInThePlayer) {
  set({"gain=-12"});
  Playback player(voice_into("autostage name=it gain=-6 ! queue ! stagesink"));
  EXPECT_EQ(player.settle_on("stereo"), "stereo");
  EXPECT_TRUE(comes_to(-6, "two"));
}

TEST_F(Stagesink, PlaysDespiteSettingsThatCannotWork) {
  set({"gain=-12"});
  write_file(settings_file(), "[desktop]\ngain=-12\nsofa=/nowhere/head.sofa\n");
  Playback player(voice_into("stagesink name=it"));
  EXPECT_TRUE(comes_to(0, "two"));
  EXPECT_THAT(player.warnings(), testing::ElementsAre(testing::HasSubstr("head.sofa")));
}

}  // namespace
}  // namespace soundstage::test
