// `soundstage set` and `status`, with no service running.

#include "players/desktop.h"

namespace soundstage::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class Set : public Desktop {
 protected:
  Set() : Desktop(ServerKind::kPulseAudio) {}
};

TEST_F(Set, AddsToWhatIsStoredAndForgetsOnRequest) {
  set({"--preset", "night", "gain=-3"});
  set({"dialogue=5", "low_latency=yes"});
  EXPECT_EQ(status()["settings"],
            json({{"night", 1}, {"gain", -3}, {"dialogue", 5}, {"low-latency", true}}));
  set({"--reset", "night", "low-latency"});
  EXPECT_EQ(status()["settings"], json({{"gain", -3}, {"dialogue", 5}}));
  set({"--reset"});
  EXPECT_EQ(status()["settings"], json::object());
}

TEST_F(Set, LaysTheSettingsOfADeviceOverThoseOfAll) {
  server.add_device("cans", channel_map(2), "device.form_factor=headphone");
  set({"gain=-3", "speaker-eq=all:gain:-1"});
  set({"--device", "headphones", "virtual-stereo=true", "gain=-4"});
  set({"--device", "cans", "gain=-5"});
  EXPECT_EQ(status()["settings"], json({{"gain", -3}, {"speaker-eq", "all:gain:-1"}}));
  server.set_default("cans");
  EXPECT_EQ(status()["settings"],
            json({{"gain", -5}, {"virtual-stereo", true}, {"listen", "headphones"}}));
  EXPECT_EQ(status()["route"], "stereo, virtualsurround");
}

TEST_F(Set, RefusesWhatCannotWorkAndChangesNothing) {
  set({"gain=-3"});
  const std::string before = read_file(settings_file());
  for (const auto& [word, cause] :
       std::vector<std::pair<std::string, std::string>>{{"night=2", "from 0 to 1"},
                                                        {"nihgt=1", "night"},
                                                        {"--night=1", "no dashes"},
                                                        {"night", "PROPERTY=VALUE"},
                                                        {"route=stereo", "route"},
                                                        {"sofa=absent.sofa", "absent.sofa"},
                                                        {"positions=30,-30,0", "positions"},
                                                        {"--device=a]b", "name"}}) {
    const Outcome outcome = command({"set", "gain=-6", word});
    EXPECT_EQ(outcome.status, 2) << word;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(read_file(settings_file()), before);
  }
}

TEST_F(Set, StoresAPathThatHoldsInAnyFolder) {
  write_file(server.folder() / "my eq.txt", "Filter 1: ON PK Fc 3000 Hz Gain -3.0 dB Q 2.00\n");
  EXPECT_EQ(command({"set", "eq-file=my eq.txt"}, server.folder().path()).status, 0);
  EXPECT_EQ(status()["settings"]["eq-file"], server.folder() / "my eq.txt");
  EXPECT_EQ(status()["problem"], nullptr);
}

}  // namespace
}  // namespace soundstage::test
