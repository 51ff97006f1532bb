// What reaches the devices of a real PulseAudio and a real PipeWire.

#include <gmock/gmock.h>

#include "base/device/device_watch.h"
#include "players/playback.h"
#include "players/servers.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::size_t kCentre = 2;

constexpr struct {
  const char* name;
  const char* layout;
} kDevices[] = {{"two", "stereo"}, {"six", "5.1"}, {"eight", "7.1"}};

struct Route {
  const char* name;
  ServerKind server;
  const char* sink;  ///< A device's name completes it.
};

std::ostream& operator<<(std::ostream& out, const Route& route) {
  return out << route.name;
}

const Route kPulseAudio{"PulseAudio", ServerKind::kPulseAudio, "pulsesink device="};
const Route kPipeWirePulse{"PipeWirePulse", ServerKind::kPipeWire, "pulsesink device="};
const Route kPipeWire{"PipeWire", ServerKind::kPipeWire, "pipewiresink target-object="};

class OnServer : public testing::TestWithParam<Route> {
 protected:
  static std::string sink(const std::string& device) { return GetParam().sink + device; }

  SoundServer server{GetParam().server};
  TemporaryFolder folder;
};

using AnySink = OnServer;

// Without a filter, a server copies stereo to a surround device's other loudspeakers too. So the
// level to keep is the one that the file has on the stereo device.
TEST_P(AnySink, ACentredVoiceAndAMonoFileKeepTheirLevel) {
  const Wave voice = held_voice(30 * kRate);
  write_media(folder / "centred.wav", pan(voice, 45), "stereo");
  write_media(folder / "mono.wav", {voice}, "mono");
  for (const char* file : {"centred.wav", "mono.wav"}) {
    const auto heard = [&](const char* filter, const char* device, const char* layout) {
      Playback playback("playbin", folder / file, filter, sink(device));
      if (filter != std::string("identity")) {
        EXPECT_EQ(playback.settle_on(layout), layout);
      }
      return slice(server.record(device, Layout::named(layout).size(), kRate), kRate / 2,
                   kRate / 2);
    };
    const double plain = held_level_db(heard("identity", "two", "stereo"));
    for (const auto& [device, layout] : kDevices) {
      const Audio audio = heard("upmix", device, layout);
      EXPECT_NEAR(held_level_db(audio), plain, 0.5) << file << " on " << device;
      if (audio.size() > 2) {
        EXPECT_GT(held_level_db({audio[kCentre]}), plain - 1) << file << " on " << device;
      }
    }
  }
}

TEST_P(AnySink, EachChannelOfAFilmReachesItsOwnLoudspeaker) {
  const std::vector<double> gains{1, 0.7, 2, 0.5, 0.35, 0.25};
  const Audio film = spread(held_voice(30 * kRate), gains);
  write_media(folder / "film.wav", film, "5.1");
  Playback playback("playbin", folder / "film.wav", "upmix", sink("six"));
  ASSERT_EQ(playback.settle_on("5.1"), "5.1");
  const Audio heard = server.record("six", 6, kRate);
  for (std::size_t c = 0; c < gains.size(); ++c)
    EXPECT_NEAR(held_level_db({heard[c]}), held_level_db({film[c]}), 0.2) << c;
}

INSTANTIATE_TEST_SUITE_P(, AnySink, testing::Values(kPulseAudio, kPipeWirePulse, kPipeWire),
                         testing::PrintToStringParamName());

using PulseSink = OnServer;

TEST_P(PulseSink, FollowsAStreamThatIsMoved) {
  write_media(folder / "voice.wav", pan(held_voice(60 * kRate), 45), "stereo");
  for (const char* player : {"playbin", "playbin3"}) {
    Playback playback(player, folder / "voice.wav", "upmix", sink("two"));
    const double level = held_level_db(server.record("two", 2, kRate / 2));
    for (const auto& [device, layout] : {kDevices[1], kDevices[2], kDevices[0]}) {
      server.move_streams_to(device);
      ASSERT_EQ(playback.settle_on(layout), layout) << player;
      // What was queued for the last device has to play out first.
      const std::size_t channels = Layout::named(layout).size();
      const std::vector<std::size_t> voiced =
          channels == 2 ? std::vector<std::size_t>{0, 1} : std::vector{kCentre};
      EXPECT_TRUE(eventually([&, name = device] {
        const Audio heard = server.record(name, channels, kRate / 4);
        return std::abs(held_level_db(pick(heard, voiced)) - level) < 0.5 &&
               leak_db(heard, voiced) < -20;
      })) << player
          << " on " << device;
    }
  }
}

// A card's new profile is a new device, to which the server moves the streams of the old one.
TEST_P(PulseSink, FollowsADeviceThatIsReplaced) {
  const std::string old_profile = server.add_device("card-stereo", channel_map(2));
  Playback playback(endless("upmix") + sink("card-stereo"));
  server.record("card-stereo", 2, kRate / 10);
  EXPECT_EQ(playback.layout(), "stereo");
  server.add_device("card-surround",
                    "front-left,front-right,front-center,lfe,side-left,side-right");
  server.set_default("card-surround");
  server.control({"unload-module", old_profile});
  EXPECT_EQ(playback.settle_on("5.1-side"), "5.1-side");
}

TEST_P(PulseSink, TellsHeadphonesFromLoudspeakers) {
  server.add_device("cans", channel_map(2), "device.form_factor=headphone");
  const Owned<GstElement> element(
      GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(sink("cans").c_str(), nullptr))));
  gst::DeviceWatch watch(Owned<GstElement>(GST_ELEMENT(gst_object_ref(element.get()))), nullptr);
  EXPECT_TRUE(eventually([&] { return watch.device().headphones; }));
  g_object_set(element.get(), "device", "two", nullptr);
  g_object_notify(G_OBJECT(element.get()), "device");
  EXPECT_TRUE(eventually([&] { return !watch.device().headphones; }));
  EXPECT_EQ(watch.device().layout, Layout::named("stereo"));
}

INSTANTIATE_TEST_SUITE_P(, PulseSink, testing::Values(kPulseAudio, kPipeWirePulse),
                         testing::PrintToStringParamName());

TEST(PulseAudio, EachElementGetsTheLayoutThatSuitsIt) {
  const SoundServer server(ServerKind::kPulseAudio);
  server.add_device("one", "mono");
  const struct {
    const char* filter;
    const char* input;
    const char* rest;
    const char* expected;
  } table[] = {
      {"upmix", "stereo", "pulsesink device=eight", "7.1"},
      {"upmix", "5.1", "pulsesink", "stereo"},
      {"upmix", "stereo", "pulsesink device=one", "stereo"},
      {"ambidecode format=uhj", "stereo", "pulsesink device=eight", "7.1"},
      {"ambidecode format=uhj output=binaural", "stereo", "pulsesink device=six", "stereo"},
      {"pseudostereo", "mono", "pulsesink device=six", "stereo"},
      {"stereoenhance", "5.1", "pulsesink device=eight", "5.1"},
      {"stereoenhance", "7.1", "pulsesink device=six", "5.1"},
      {"decorrelate", "5.1", "pulsesink", "stereo"},
      {"stageconvert to=3.0", "stereo", "pulsesink", "3.0"},
      {"upmix speakers=5.1", "stereo", "pulsesink", "5.1"},
      {"upmix", "stereo", "audio/x-raw,channels=6 ! audioconvert ! pulsesink", "5.1"},
      {"upmix", "stereo", "audio/x-raw,channels=[1,4] ! pulsesink device=eight", "quad"},
      {"upmix", "stereo", "( queue ! ( audioconvert ! audioresample ! pulsesink device=eight ) )",
       "7.1"},
      {"upmix", "stereo", "tee name=t ! queue ! fakesink t. ! queue ! pulsesink", "stereo"},
      {"upmix", "stereo",
       "tee name=t ! queue ! pulsesink device=eight t. ! queue ! pulsesink device=six", "5.1"},
      {"upmix", "stereo", "audiomixer ! pulsesink", "stereo"},
      {"upmix", "stereo", "stereoenhance ! pulsesink", "5.1"},
      {"upmix", "stereo", "avenc_ac3 ! avdec_ac3 ! audioconvert ! pulsesink", "5.1"},
  };
  for (const auto& [filter, input, rest, expected] : table) {
    Playback playback(endless(filter, input) + rest);
    EXPECT_EQ(playback.settle_on(expected), expected) << filter << " ! " << rest;
  }
}

TEST(PulseAudio, IsFoundInsideAutoaudiosink) {
  const SoundServer server(ServerKind::kPulseAudio);
  server.set_default("eight");
  const Variable ranks("GST_PLUGIN_FEATURE_RANK", "pulsesink:max");
  const Outcome outcome =
      run_program({"gst-launch-1.0", "-v", "audiotestsrc", "num-buffers=50", "!", "upmix",
                   "name=it", "!", "audioconvert", "!", "autoaudiosink"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("it.GstPad:src: caps[^\n]*channels=\\(int\\)8"));
}

TEST(PulseAudio, OnlyTheSinksOwnServerIsAsked) {
  const SoundServer own(ServerKind::kPulseAudio);
  own.set_default("eight");
  const SoundServer usual(ServerKind::kPulseAudio);
  Playback playback(endless("upmix") + "pulsesink server=" + own.address());
  EXPECT_EQ(playback.settle_on("7.1"), "7.1");
  EXPECT_THAT(usual.control({"list", "short", "clients"}), Not(HasSubstr("players-tests")));
}

TEST(PulseAudio, ChannelsWithoutNamesGiveStereo) {
  const SoundServer server(ServerKind::kPulseAudio);
  server.add_device("studio", "aux0,aux1,aux2,aux3");
  Playback playback(endless("upmix") + "pulsesink device=studio");
  EXPECT_EQ(playback.layout(), "stereo");
  EXPECT_THAT(playback.warnings(), ElementsAre(HasSubstr("set speakers")));
}

TEST(PulseAudio, AConverterAheadOfTheSinkGetsAc3Filtered) {
  const SoundServer server(ServerKind::kPulseAudio);
  server.control({"load-module", "module-null-sink", "sink_name=receiver", "norewinds=1",
                  "rate=48000", "formats='pcm;ac3-iec61937'"});
  const TemporaryFolder folder;
  write_media(folder / "film.mka", noise(6, kRate / 2), "5.1", {"-c:a", "ac3"});
  Playback decoded("playbin", folder / "film.mka", "upmix",
                   "audioconvert ! pulsesink device=receiver");
  EXPECT_EQ(decoded.settle_on("stereo"), "stereo");
}

}  // namespace
}  // namespace soundstage::test
