// The examples in the manual, and an install of this build into a temporary folder.

#include "support/installs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

std::string example(const char* name) {
  return build_folder() / "docs/examples" / name;
}

/// Returns what the player showed. What it played is in heard.wav.
std::string play(const TemporaryFolder& folder, const std::string& keys, int channels) {
  return shell(folder, R"(printf %s "$2" | timeout 60 "$1" "a film.wav" "$3")",
               {example("player"), keys,
                "audio/x-raw,format=F32LE,channels=" + std::to_string(channels) +
                    " ! wavenc ! filesink sync=true location=heard.wav"});
}

TEST(Examples, PlayerShowsTheRouteAndTheLevels) {
  const TemporaryFolder folder;
  write_media(folder / "a film.wav", centred_noise(), "stereo");
  // Noise is no talk, so the centre gets a quarter of it.
  EXPECT_THAT(play(folder, "", 6),
              AllOf(HasSubstr("route: stereo, upmix\n"), HasSubstr("\nLFE  -60 dB \n"),
                    testing::ContainsRegex("\nC    -3[67] dB #+\n")));
  const Audio heard = read_media(folder / "heard.wav");
  EXPECT_NEAR(gain_db(pick(heard, {kCentreOf51}), centred_noise()), -6, 0.5);
  EXPECT_GT(sdr_db(heard[kCentreOf51], centred_noise()[0]), 15);
}

TEST(Examples, PlayerSwitchesByKeysWhilePlaying) {
  const TemporaryFolder folder;
  const Audio film = spread(noise(1, 4 * kRate)[0], {1, 0, 0, 0, 0, 0});
  write_media(folder / "a film.wav", film, "5.1");
  const auto crossing_db = [&] {
    const Audio heard = read_media(folder / "heard.wav");
    EXPECT_EQ(length(heard), length(film));
    return leak_db(slice(heard, length(heard) - kRate / 4, kRate / 4), {0});
  };
  EXPECT_THAT(play(folder, "hdnn", 2),
              HasSubstr("route: 5.1, dialogueenhance, virtualsurround\nb bypass: off  "
                        "h headphones: ON   d dialogue: ON   n night: off"));
  EXPECT_GT(crossing_db(), -20);
  play(folder, "hb", 2);
  EXPECT_LT(crossing_db(), -100);
}

TEST(Examples, PlayerQuitsAtAKey) {
  const TemporaryFolder folder;
  write_media(folder / "a film.wav", noise(1, 90 * kRate), "mono");
  play(folder, "q", 2);
  EXPECT_LT(read_file(folder / "heard.wav").size(), 30 * sizeof(float) * 2 * kRate);
}

TEST(Examples, SayWhatIsWrong) {
  const Outcome player = run_program({example("player"), "absent.wav", "fakesink"});
  EXPECT_EQ(player.status, 1);
  EXPECT_THAT(player.err, HasSubstr("player: "));
  const Outcome upmix = run_program({example("upmix-raw"), "5.7"});
  EXPECT_EQ(upmix.status, 2);
  EXPECT_THAT(upmix.err, HasSubstr("5.7"));
}

TEST(StagedInstall, ServesGStreamerAndPkgConfig) {
  const TemporaryFolder folder;
  shell(folder, R"(meson install -C "$1" --no-rebuild --destdir "$PWD/stage")", {build_folder()});
  const auto folder_of = [&](const std::string& name) {
    return shell(folder, R"(find "$PWD/stage" -name "$1" ! -type d -printf %h)", {name});
  };

  EXPECT_THAT(shell(folder, R"(GST_PLUGIN_PATH=$1 GST_PLUGIN_SYSTEM_PATH= GST_REGISTRY=registry \
                               gst-inspect-1.0 soundstage)",
                    {folder_of("libgstsoundstage.so")}),
              HasSubstr("upmix:"));
  EXPECT_THAT(folder_of("GstSoundstageUpmix.prs"), testing::EndsWith("gstreamer-1.0/presets"));
  EXPECT_THAT(shell(folder, R"("$1/soundstage-slurm" --help)", {folder_of("soundstage")}),
              HasSubstr("Usage:"));

  shell(folder, R"(export PKG_CONFIG_PATH=$2 PKG_CONFIG_SYSROOT_DIR=$PWD/stage
                   c++ -std=c++20 "$1" -o upmix-raw $(pkg-config --cflags --libs soundstage) \
                     -Wl,-rpath,"$2/..")",
        {source_folder() / "docs/examples/upmix_raw.cpp", folder_of("soundstage.pc")});
  // Meson points this variable at the build.
  expect_raw_upmix(folder, "LD_LIBRARY_PATH= ./upmix-raw");
  EXPECT_THAT(shell(folder, "LD_LIBRARY_PATH= ldd upmix-raw"),
              AllOf(HasSubstr(folder / "stage"), Not(testing::ContainsRegex("libgst|libglib"))));
}

}  // namespace
}  // namespace soundstage::test
