// `soundstage serve` on a private PipeWire, in real time: what it costs, and whether it keeps up.

#include <gtest/gtest.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <numbers>
#include <thread>

#include "measure/table.h"
#include "players/servers.h"

namespace soundstage::test {
namespace {

using Words = std::vector<std::string>;

constexpr int kHertz = 440;

struct Case {
  const char* name;
  const char* caps;
  const char* device;
  Words settings;
  int seconds;
};

double cpu_seconds_of(const Process& process) {
  double nanoseconds = 0;
  for (const auto& thread :
       std::filesystem::directory_iterator("/proc/" + std::to_string(process.id()) + "/task")) {
    double own = 0;
    std::ifstream(thread.path() / "schedstat") >> own;
    nanoseconds += own;
  }
  return nanoseconds * 1e-9;
}

/// Each sample of a tone follows from the two before it, unless some have been lost or added.
int breaks_in(const Wave& tone) {
  const double twice_cosine = 2 * std::cos(2 * std::numbers::pi * kHertz / kRate);
  int breaks = 0;
  double peak = 0;
  for (const float sample : tone) peak = std::max<double>(peak, std::abs(sample));
  for (std::size_t i = 2; i < tone.size(); ++i) {
    if (std::abs(tone[i] - twice_cosine * tone[i - 1] + tone[i - 2]) < 0.01 * peak) continue;
    ++breaks;
    i += kRate / 10;
  }
  EXPECT_GT(peak, 0.001);
  return breaks;
}

Words row_for(const Case& each) {
  using namespace std::chrono_literals;
  const SoundServer server(ServerKind::kPipeWire);
  const TemporaryFolder& folder = server.folder();
  const Variable settings("XDG_DATA_HOME", folder.path());
  server.set_default(each.device);
  EXPECT_EQ(
      run_program({"pw-metadata", "-n", "settings", "0", "clock.force-quantum", "256"}).status, 0);
  Words set{"soundstage", "set"};
  set.insert(set.end(), each.settings.begin(), each.settings.end());
  EXPECT_EQ(run_program(set).status, 0);

  const Process service({"soundstage", "serve", "--quiet"}, folder);
  EXPECT_TRUE(eventually([&] { return server.control({"get-default-sink"}) == "soundstage\n"; }));
  const Process player(
      {"gst-launch-1.0", "audiotestsrc", "volume=0.1", "freq=" + std::to_string(kHertz), "!",
       std::string("audio/x-raw,format=F32LE,rate=48000,") + each.caps, "!", "pulsesink",
       "buffer-time=2000000"},
      folder);
  server.record(each.device, 2, 3 * kRate);  // until it has settled

  Process recorder({"parec", "--device=" + std::string(each.device) + ".monitor",
                    "--format=float32le", "--rate=48000", "--channels=1", "--no-remix",
                    "--channel-map=front-left", "--latency-msec=200"},
                   folder, folder / "heard");
  const double before = cpu_seconds_of(service);
  const auto start = std::chrono::steady_clock::now();
  std::this_thread::sleep_for(each.seconds * 1s);
  // A null device's clock falls behind on a busy machine.
  EXPECT_TRUE(eventually([&] {
    return std::filesystem::file_size(folder / "heard") >= sizeof(float) * kRate * each.seconds;
  }));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  const double share = (cpu_seconds_of(service) - before) / elapsed.count();
  double load = 0;
  getloadavg(&load, 1);
  recorder.end_with(SIGTERM);
  const Wave heard = settled(from_bytes(read_file(folder / "heard"), 1))[0];
  return {each.name, std::to_string(each.seconds) + " s", figure(100 * share, 2) + "%",
          std::to_string(breaks_in(heard)), figure(load, 1)};
}

}  // namespace

Table time_service() {
  const char* const stereo = "channels=2";
  const char* const film = "channels=6,channel-mask=(bitmask)0x3f";
  const std::vector<Case> cases{
      {"Stereo to 5.1", stereo, "six", {"night=0"}, 600},
      {"Stereo to stereo, `night=1`", stereo, "two", {"night=1"}, 20},
      {"5.1 to stereo, `night=1`", film, "two", {"night=1"}, 20},
      {"5.1 to headphones", film, "two", {"listen=headphones"}, 20},
  };
  Table table{{"Route", "Played for", "Share of one core", "Drop-outs", "Load average"}};
  for (const Case& each : cases) table.push_back(row_for(each));
  return table;
}

}  // namespace soundstage::test
