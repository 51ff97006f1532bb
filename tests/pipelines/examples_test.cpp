// The examples in the manual, and an install of this build into a temporary folder.

#include "support/installs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

std::string example(const char* name) {
  return build_folder() / "docs/examples" / name;
}

TEST(Examples, PlayerMovesTheCentreWhilePlaying) {
  const TemporaryFolder folder;
  write_media(folder / "a song.wav", centred_noise(6 * kRate), "stereo");
  const Outcome outcome = run_program({"timeout", "60", example("player"), "a song.wav",
                                       "wavenc ! filesink sync=true location=heard.wav"},
                                      folder.path());
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, testing::StartsWith("real centre\n"));

  const Audio heard = read_media(folder / "heard.wav");
  ASSERT_EQ(heard.size(), 6U);
  ASSERT_EQ(length(heard), 6U * kRate);
  // The player's queue decides how soon a change is heard.
  std::vector<double> shares;
  for (std::size_t first = 0; first < length(heard); first += kRate / 2)
    shares.push_back(share_db(slice(heard, first, kRate / 2), {kCentreOf51}));
  EXPECT_LT(shares[0], -30);
  EXPECT_THAT(shares, testing::Contains(testing::Gt(-1)));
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
