// `soundstage serve` between programs that know nothing of it, and the devices of a real PipeWire.

#include <csignal>

#include "players/desktop.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

constexpr std::size_t kCentre = 2;
constexpr std::size_t kRearLeft = 4;

class Serve : public Desktop {
 protected:
  Serve() : Desktop(ServerKind::kPipeWire) {}

  void start() {
    service.emplace(Words{g_getenv("SOUNDSTAGE_COMMAND"), "serve", "--quiet"}, server.folder());
    ASSERT_TRUE(is_default("soundstage"));
  }
  bool is_default(const std::string& device) const {
    return eventually([&] { return server.control({"get-default-sink"}) == device + "\n"; });
  }
  static testing::AssertionResult shows(const char* field, const nlohmann::json& value) {
    if (eventually([&] { return status()[field] == value; })) return testing::AssertionSuccess();
    return testing::AssertionFailure() << status();
  }
  /// As a user does. The service stays the default.
  void choose(const std::string& device) const {
    server.ask_until({"set-default-sink", device}, [&] { return status()["device"] == device; });
  }
  void move_output_to(const std::string& device) const {
    EXPECT_TRUE(eventually([&] {
      // This fails if the service has just replaced the stream.
      run_program({"pactl", "move-sink-input", stream_with("soundstage.output"), device});
      return status()["device"] == device;
    }));
  }
  Process play(const char* layout, const std::vector<double>& gains,
               const char* player = "paplay") {
    return {{player, write_voice(layout, gains)}, server.folder()};
  }
  /// pactl's number for the stream whose listing has that text; empty if there is none.
  std::string stream_with(const std::string& text) const {
    const std::string listing = server.control({"list", "sink-inputs"});
    if (listing.find(text) == listing.npos) return "";
    const std::size_t number = listing.rfind("Sink Input #", listing.find(text)) + 12;
    return listing.substr(number, listing.find('\n', number) - number);
  }
  /// Takes 12 dB off a "sink" or a "sink-input". No other of its kind may be turned down.
  void turn_down(const std::string& kind, const std::string& which) const {
    server.ask_until({"set-" + kind + "-volume", which, "0.25"}, [&] {
      return server.control({"list", kind + "s"}).find("-12.04 dB") != std::string::npos;
    });
  }

  std::optional<Process> service;
};

TEST_F(Serve, TakesStereoAsStereoAndFollowsTheSettings) {
  server.set_default("six");
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(shows("route", "stereo, upmix"));
  EXPECT_TRUE(comes_to(0, "six", {0}));
  EXPECT_LT(leak_db(hear("six"), {0}), -30);
  set({"gain=-12"});
  EXPECT_TRUE(comes_to(-12, "six", {0}));
  set({"upmix=false"});
  EXPECT_TRUE(shows("route", "stereo"));
}

TEST_F(Serve, MixesTwoProgramsAndLetsTheServerUpmixNeither) {
  server.set_default("six");
  const Process music = play("stereo", {1, 0});
  start();
  {
    const Process film = play("5.1", {0, 0, 0, 0, 0.5, 0}, "pw-play");
    EXPECT_TRUE(shows("programs", 2));
    EXPECT_TRUE(shows("route", "5.1"));
    EXPECT_TRUE(comes_to(-6, "six", {kRearLeft}));
    EXPECT_TRUE(comes_to(0, "six", {0}));
    EXPECT_LT(share_db(hear("six"), {kCentre}), -60);
  }
  EXPECT_TRUE(shows("route", "stereo, upmix"));
}

TEST_F(Serve, PlaysMonoAsLoudlyAsAStereoDeviceDoes) {
  start();
  const Process talk = play("mono", {1});
  EXPECT_TRUE(comes_to(3, "two"));
}

TEST_F(Serve, KeepsMonoInFrontBesideSurround) {
  server.set_default("six");
  set({"upmix=false"});
  start();
  const Process talk = play("mono", {1});
  for (const char* layout : {"5.1", "5.1(side)"}) {
    const Process film = play(layout, {0, 0, 0, 0, 0.25, 0});
    EXPECT_TRUE(comes_to(-12, "six", {kRearLeft})) << layout;
    EXPECT_TRUE(comes_to(3, "six"));
    EXPECT_LT(leak_db(hear("six"), {0, 1, kRearLeft}), -60);
  }
}

TEST_F(Serve, FollowsTheDeviceAndTakesUpItsSettings) {
  set({"gain=-6"});
  set({"--device", "six", "gain=-12"});
  start();
  const Process film = play("5.1", {1, 0, 0, 0, 0, 0});
  EXPECT_TRUE(shows("route", "5.1, downmix"));
  choose("six");
  EXPECT_TRUE(comes_to(-12, "six", {0}));

  const std::string cans = server.add_device("cans", channel_map(2), "device.form_factor=headset");
  choose("cans");
  EXPECT_TRUE(shows("route", "5.1, virtualsurround"));
  set({"--device", "cans", "listen=speakers"});
  EXPECT_TRUE(shows("route", "5.1, downmix"));
  server.control({"unload-module", cans});
  EXPECT_TRUE(shows("device", "six"));
  EXPECT_TRUE(comes_to(-12, "six", {0}));
}

TEST_F(Serve, FollowsAMoveOfItsOwnStreamAndLetsAProgramGo) {
  set({"gain=-12"});
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(-12, "two"));
  move_output_to("six");
  EXPECT_TRUE(shows("output", "5.1"));
  EXPECT_TRUE(comes_to(-12, "six", {0}));
  server.ask_until({"move-sink-input", stream_with("paplay"), "two"},
                   [] { return status()["programs"] == 0; });
  EXPECT_TRUE(comes_to(0, "two"));
}

TEST_F(Serve, FollowsChoicesThatTheServerDoesNotTellOf) {
  set({"gain=-12"});
  start();
  const Process film = play("5.1", {0, 0, 0, 0, 1, 0});
  EXPECT_TRUE(shows("route", "5.1, downmix"));
  server.keep_choices_quiet();
  move_output_to("six");
  EXPECT_TRUE(comes_to(-12, "six", {kRearLeft}));
  run_program({"pw-metadata", "0", "default.configured.audio.sink", R"({"name":"two"})"});
  EXPECT_TRUE(shows("device", "two"));
  EXPECT_TRUE(is_default("soundstage"));
  EXPECT_TRUE(shows("programs", 1));
  EXPECT_TRUE(shows("route", "5.1, downmix"));
}

TEST_F(Serve, NightModeDoesNotUndoEitherVolume) {
  set({"night=1"});
  start();
  const Process talk = play("stereo", {1, 1});
  EXPECT_TRUE(shows("route", "stereo, dialogueenhance"));
  const auto level_db = [this] {
    return held_level_db(slice(server.record("two", 2, 4 * kRate), 3 * kRate, kRate));
  };
  const double full_db = level_db();
  turn_down("sink", "soundstage");
  EXPECT_NEAR(level_db() - full_db, -12, 1);
  turn_down("sink-input", stream_with("paplay"));
  EXPECT_NEAR(level_db() - full_db, -24, 1);
}

TEST_F(Serve, DeclaresItsLatency) {
  server.set_default("six");
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(shows("route", "stereo, upmix"));
  const auto told_ms = [] {
    double most = 0;
    for (const auto& object : nlohmann::json::parse(run_program({"pw-dump", "Port"}).out)) {
      const auto& port = object["info"];
      if (!port["props"].value("port.alias", "").starts_with("paplay:")) continue;
      for (const auto& latency : port["params"]["Latency"])
        most = std::max(most, latency.value("minNs", 0.0) * 1e-6);
    }
    return most;
  };
  for (const char* setting : {"low-latency=false", "low-latency=true"}) {
    set({setting});
    EXPECT_TRUE(eventually([&] {
      const double own = status()["latency_ms"];
      return (own < 10) == std::string(setting).ends_with("true") &&
             std::abs(told_ms() - own) < 0.1;
    })) << told_ms()
        << " ms with " << status();
  }
}

TEST_F(Serve, FollowsTheRateAndTheQuantum) {
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(0, "two"));
  run_program({"pw-metadata", "-n", "settings", "0", "clock.force-rate", "44100"});
  run_program({"pw-metadata", "-n", "settings", "0", "clock.force-quantum", "8192"});
  EXPECT_TRUE(shows("rate", 44100));
  EXPECT_TRUE(comes_to(0, "two"));
}

TEST_F(Serve, LetsTheDeviceRestWhileNothingPlays) {
  start();
  const auto runs = [this] {
    return server.control({"list", "short", "sinks"}).find("RUNNING") != std::string::npos;
  };
  {
    const Process music = play("stereo", {1, 0});
    EXPECT_TRUE(eventually(runs));
  }
  EXPECT_TRUE(eventually([&] { return !runs(); }));
}

TEST_F(Serve, PlaysOnAfterTheLastProgramSoThatNoSoundStaysInside) {
  start();
  const std::string ping = server.folder() / "ping.wav";
  write_media(ping, spread(held_voice(kRate / 10), {1, 0}), "stereo");
  // Being passive, these hear only what would play without them.
  const auto listen_to = [this](const std::string& sink) {
    return Process({"pw-record", "--target=" + sink, "--channels=1", "--format=f32", "--properties",
                    "{ stream.capture.sink = true, node.passive = true }", "-"},
                   server.folder(), server.folder() / sink);
  };
  const Process meter = listen_to("soundstage");
  const Process recorder = listen_to("two");
  EXPECT_TRUE(eventually([] {
    const std::string links = run_program({"pw-link", "--links"}).out;
    return links.find("soundstage:monitor") != links.npos &&
           links.find("two:monitor") != links.npos;
  }));
  EXPECT_EQ(run_program({"paplay", ping}).status, 0);
  EXPECT_TRUE(eventually(
      [&] { return read_file(server.folder() / "two").size() > kRate * sizeof(float); }));
}

TEST_F(Serve, LeavesTheSoundOnTheChosenDeviceHoweverItEnds) {
  server.set_default("six");
  set({"gain=-12"});
  const Process music = play("stereo", {1, 0});
  for (const int signal : {SIGTERM, SIGKILL}) {
    start();
    EXPECT_TRUE(comes_to(-12, "six", {0}));
    EXPECT_EQ(service->end_with(signal), signal == SIGTERM ? 0 : 128 + signal);
    EXPECT_TRUE(is_default("six"));
    EXPECT_TRUE(comes_to(0, "six", {0}));
    EXPECT_EQ(status()["serving"], false);
  }
}

TEST_F(Serve, LeavesTheMicrophoneAlone) {
  const std::string before = server.control({"get-default-source"});
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(0, "two"));
  EXPECT_EQ(server.control({"get-default-source"}), before);
}

TEST_F(Serve, ComesBackWhenAMixerEndsItsStream) {
  set({"gain=-12"});
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(-12, "two"));
  const std::string stream = stream_with("soundstage.output");
  run_program({"pw-cli", "destroy", "soundstage.output"});
  EXPECT_TRUE(eventually([&] { return stream_with("soundstage.output") != stream; }));
  EXPECT_TRUE(comes_to(-12, "two"));
}

TEST_F(Serve, OutlivesTheServer) {
  set({"gain=-12"});
  start();
  server.restart();
  ASSERT_TRUE(is_default("soundstage"));
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(-12, "two"));
}

TEST_F(Serve, OutlivesTheSessionManager) {
  set({"gain=-12"});
  start();
  server.restart_manager();
  choose("six");
  ASSERT_TRUE(is_default("soundstage"));
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(-12, "six", {0}));
}

TEST_F(Serve, WaitsForADeviceWhenAllHaveGone) {
  set({"gain=-12"});
  start();
  const Process music = play("stereo", {1, 0});
  EXPECT_TRUE(comes_to(-12, "two"));
  for (const char* device : {"eight", "six", "two"}) run_program({"pw-cli", "destroy", device});
  EXPECT_TRUE(shows("device", nullptr));
  EXPECT_THAT(command({"status"}).out, HasSubstr("waits for a device"));
  server.add_device("usb", channel_map(2));
  EXPECT_TRUE(comes_to(-12, "usb"));
}

TEST_F(Serve, PlaysOnWithSettingsThatHaveBeenSpoilt) {
  set({"gain=-12"});
  start();
  const Process music = play("stereo", {1, 0});
  write_file(settings_file(), "[desktop]\ngain=-12\neq-file=/nowhere/eq.txt\n");
  EXPECT_TRUE(
      eventually([] { return status()["problem"].dump().find("eq.txt") != std::string::npos; }));
  EXPECT_TRUE(comes_to(-12, "two"));
}

TEST_F(Serve, LeavesStagesinkNothingToDoWhileItRuns) {
  set({"gain=-12"});
  Playback player("filesrc location=" + write_voice("stereo", {1, 0}) +
                  " ! wavparse ! stagesink name=it");
  EXPECT_TRUE(comes_to(-12, "two"));
  start();
  EXPECT_TRUE(shows("programs", 1));
  EXPECT_TRUE(comes_to(-12, "two"));
  service->end_with(SIGKILL);
  EXPECT_TRUE(is_default("two"));
  EXPECT_TRUE(comes_to(-12, "two"));
  EXPECT_EQ(player.attend(), "");
}

TEST_F(Serve, IsLeftTheChannelsByAPlayersOwnAutostage) {
  start();
  for (const std::string layout : {"stereo", "5.1"}) {
    Playback player(endless("autostage", layout.c_str()) + "pulsesink");
    EXPECT_EQ(player.settle_on(layout), layout);
    EXPECT_TRUE(shows("route", layout == "stereo" ? "stereo" : "5.1, downmix"));
  }
}

TEST_F(Serve, SaysWhyItCannotStart) {
  start();
  EXPECT_THAT(command({"serve"}).err, HasSubstr("running already"));
  const TemporaryFolder empty;
  const Variable elsewhere("PIPEWIRE_REMOTE", empty / "pipewire-0");
  const Outcome outcome = command({"serve"});
  EXPECT_EQ(outcome.status, 4);
  EXPECT_THAT(outcome.err, HasSubstr("cannot connect to PipeWire"));
}

}  // namespace
}  // namespace soundstage::test
