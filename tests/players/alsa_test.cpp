// What reaches the card behind an ALSA plug.

#include <gmock/gmock.h>

#include "base/device/config.h"
#include "players/playback.h"
#include "players/servers.h"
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
               "pcm.card { type file; slave.pcm { type null }; file \"" + folder / "card" + R"(" }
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

TEST_F(Alsa, ACardThatTakesAnyCountGivesStereoAndOneWarning) {
  Playback playback(endless("upmix") + "alsasink device=anything");
  EXPECT_EQ(playback.layout(), "stereo");
  EXPECT_THAT(playback.warnings(), ElementsAre(HasSubstr("set speakers")));
}

#if SOUNDSTAGE_HAS_PULSE
TEST_F(Alsa, APcmThatLeadsToAServerHasThatServersDevice) {
  const SoundServer server(ServerKind::kPulseAudio);
  Playback playback(endless("upmix") + "alsasink device=desktop");
  EXPECT_EQ(playback.settle_on("7.1"), "7.1");
}
#endif

}  // namespace
}  // namespace soundstage::test
