// What reaches the card behind an ALSA plug.

#include <gmock/gmock.h>

#include "base/device/config.h"
#include "players/playback.h"
#include "players/servers.h"
#include "support/installs.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// ALSA's order has the surround pair ahead of it.
constexpr std::size_t kCentre = 4;

/// ALSA reads its configuration again when the file is another.
class Alsa : public testing::Test {
 protected:
  Alsa() {
    write_file(folder / "alsa.conf",
               "pcm_type.mock.lib \"" +
                   (build_folder() / "tests/players/libmock-card.so").string() +
                   "\"\n"
                   "pcm.card { type file; slave.pcm { type null }; file \"" +
                   folder / "card" + R"(" }
      pcm_slave.two { pcm card; channels 2; rate 48000; format FLOAT_LE }
      pcm.default { type plug; slave two }
      pcm.six { type plug; slave { pcm card; channels 6; rate 48000; format FLOAT_LE } }
      pcm.eight { type plug; slave { pcm card; channels 8; rate 48000; format FLOAT_LE } }
      pcm.nested { type asym; playback.pcm { type plug; slave.pcm six } }
      pcm.anything { type plug; slave.pcm card }
      pcm.surround71 { type plug; slave.pcm card }
      pcm.theatre { type plug; slave.pcm surround71 }
      pcm.taken { type plug; slave { pcm { type hw; card nonesuch }; channels 6 } }
      pcm.desktop { type pulse; device eight }

      pcm_slave.six { pcm six; channels 6; format S32_LE }
      pcm.routed { type route; slave six; ttable { 0.0 1; 1.1 1 } }
      pcm.plugged { type plug; slave.pcm routed }
      pcm.tabled { type plug; slave six; ttable { 0.0 1; 1.1 1 } }
      pcm.copied { type plug; slave six; ttable { 0 { 0 1; 2 1 }; 1 { 1 1; 3 1 } } }
      pcm.zeroed { type plug; slave six; ttable { 0.0 1; 1.1 1; 2.2 1; 3.3 1; 4.4 0; 5.5 1 } }
      pcm.folded { type plug; slave six; ttable { 0.0 1; 1.1 1; 2.0 1; 3.1 1; 4.0 1; 5.1 1 } }
      pcm.swapped { type route; slave six; ttable { 0.0 1; 1.1 1; 2.4 1; 3.5 1; 4.2 1; 5.3 1 } }
      pcm.fronts { type plug; slave.pcm surround71; ttable { 0.0 1; 1.1 1 } }
      pcm.funnel { type plug; slave { pcm default; channels 6 } }
      pcm.narrowed { type plug; slave { pcm desktop; channels 2 } }

      pcm.pair { type mock; fewest 2; most 8; maps [ "FL,FR" ] }
      pcm.wired { type mock; fewest 2; most 8; maps [ "FL,FR,RL,RR,FC,LFE" ] }
      pcm.sockets { type mock; fewest 2; most 8; maps [ "FL,FR" "FL,FR,RL,RR,FC,LFE" ] }
      pcm.mapless { type mock; fewest 2; most 8 }
      pcm.studio { type mock; fewest 8; most 8 }
      pcm.spare { type mock; fewest 8; most 8; maps [ "FL,FR,NA,NA,NA,NA,NA,NA" ] }
      pcm.full { type mock; fewest 8; most 8; maps [ "FL,FR,RL,RR,FC,LFE,SL,SR" ] }
      pcm.converted { type plug; slave.pcm studio }
      pcm.overstated { type plug; slave { pcm pair; channels 8 } }
      pcm.chosen { type plug; slave { pcm sockets; channels 6 } }
    )");
  }

  Audio heard(const std::string& file, const char* filter, const std::string& device,
              std::size_t channels) {
    EXPECT_EQ(
        Playback("playbin", folder / file, filter, "alsasink sync=false device=" + device).finish(),
        "");
    return from_bytes(read_file(folder / "card"), channels);
  }

  TemporaryFolder folder;
  Variable config{"ALSA_CONFIG_PATH", folder / "alsa.conf"};
};

TEST_F(Alsa, ACentredVoiceAndAMonoFileKeepTheirLevel) {
  const Wave voice = held_voice(2 * kRate);
  write_media(folder / "centred.wav", pan(voice, 45), "stereo");
  write_media(folder / "mono.wav", {voice}, "mono");
  for (const char* file : {"centred.wav", "mono.wav"}) {
    const double plain = held_level_db(heard(file, "identity", "default", 2));
    EXPECT_NEAR(held_level_db(heard(file, "upmix bypass=true", "default", 2)), plain, 0.5) << file;
    for (const auto& [device, channels] : {std::pair{"default", 2}, {"six", 6}, {"eight", 8}}) {
      const Audio audio = heard(file, "upmix", device, channels);
      EXPECT_NEAR(held_level_db(audio), plain, 0.5) << file << " on " << device;
      if (channels > 2) {
        EXPECT_GT(held_level_db({audio[kCentre]}), plain - 1) << file << " on " << device;
      }
    }
  }
}

TEST_F(Alsa, TheDeviceIsFoundByOpeningItOrByItsNameOrDefinition) {
  for (const auto& [sink, layout] : {std::pair{"alsasink device=nested", "5.1"},
                                     {"alsasink device=surround71", "7.1"},
                                     {"alsasink device=theatre", "7.1"},
                                     {"tee name=t ! fakesink sync=true t. ! valve drop=true "
                                      "! alsasink name=idle device=taken",
                                      "5.1"}}) {
    Playback playback(endless("upmix") + "audioconvert ! " + sink);
    EXPECT_EQ(playback.settle_on(layout), layout) << sink;
  }
}

TEST_F(Alsa, ATableOfTwoChannelsKeepsTheVoice) {
  write_media(folder / "centred.wav", pan(held_voice(2 * kRate), 45), "stereo");
  const auto level_db = [&](const char* filter, const char* device) {
    return held_level_db(pick(heard("centred.wav", filter, device, 6), {0, 1}));
  };
  for (const char* device : {"routed", "plugged", "tabled"})
    EXPECT_NEAR(level_db("autostage", device), level_db("identity", device), 0.5) << device;
}

TEST_F(Alsa, GoesBeyondStereoOnlyOnEvidence) {
  for (const auto& [device, layout] : {std::pair{"routed", "stereo"},
                                       {"plugged", "stereo"},
                                       {"tabled", "stereo"},
                                       {"copied", "stereo"},
                                       {"zeroed", "quad"},
                                       {"folded", "stereo"},
                                       {"swapped", "5.1"},
                                       {"fronts", "stereo"},
                                       {"funnel", "stereo"},
                                       {"pair", "stereo"},
                                       {"wired", "5.1"},
                                       {"spare", "stereo"},
                                       {"full", "7.1"},
                                       {"overstated", "stereo"},
                                       {"chosen", "5.1"}}) {
    for (const char* filter : {"upmix", "autostage"}) {
      Playback playback(endless(filter) + "audioconvert ! alsasink device=" + device);
      EXPECT_EQ(playback.settle_on(layout), layout) << filter << " on " << device;
    }
  }
}

TEST_F(Alsa, WithoutEvidenceThereIsStereoAndOneWarning) {
  for (const char* device : {"anything", "sockets", "mapless", "studio", "converted"}) {
    Playback playback(endless("upmix") + "audioconvert ! alsasink device=" + device);
    EXPECT_EQ(playback.layout(), "stereo") << device;
    EXPECT_THAT(playback.warnings(), ElementsAre(HasSubstr("set speakers"))) << device;
  }
}

TEST_F(Alsa, TheUsersWordOutweighsTheCards) {
  for (const std::string& start :
       {endless("upmix speakers=5.1"), endless("upmix") + "audio/x-raw,channels=6 ! "}) {
    Playback playback(start + "audioconvert ! alsasink device=pair");
    EXPECT_EQ(playback.layout(), "5.1") << start;
  }
}

#if SOUNDSTAGE_HAS_PULSE
TEST_F(Alsa, APcmThatLeadsToAServerHasThatServersDevice) {
  const SoundServer server(ServerKind::kPulseAudio);
  Playback playback(endless("upmix") + "alsasink device=desktop");
  EXPECT_EQ(playback.settle_on("7.1"), "7.1");
  Playback narrowed(endless("upmix") + "audioconvert ! alsasink device=narrowed");
  EXPECT_EQ(narrowed.layout(), "stereo");
}
#endif

}  // namespace
}  // namespace soundstage::test
