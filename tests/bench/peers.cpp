// Each element beside the FFmpeg filter that does the nearest job, both run as a user would.

#include <array>
#include <cmath>
#include <fstream>
#include <sstream>

#include "bench/cpu_time.h"
#include "measure/system.h"
#include "measure/table.h"
#include "support/launch.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

constexpr int kSeconds = 120;
constexpr std::size_t kTries = 5;

struct Cost {
  double nanoseconds_a_frame;
  double start_milliseconds;
};

/// From a long file and a short one, less the same for `idle`, so that reading them does not count.
Cost cost_of(const System& system, const System& idle, const Layout& input, const Layout& output,
             int seconds = kSeconds) {
  const TemporaryFolder folder;
  const std::string second = to_bytes(pink_noise(input.size(), kRate));
  write_file(folder / "short", to_bytes(pink_noise(input.size(), 1024)));
  std::ofstream file(folder / "long", std::ios::binary);
  for (int i = 0; i < seconds; ++i) file << second;
  file.close();

  // The four runs take turns, so that a slow spell of the machine hits them alike.
  std::array<double, 4> least{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
  for (std::size_t turn = 0; turn < kTries * least.size(); ++turn) {
    const std::size_t run = turn % least.size();
    const std::string name = folder / (run % 2 == 0 ? "short" : "long");
    least[run] = std::min(least[run],
                          cpu_seconds_of(run < 2 ? system.command(name, input, "/dev/null", output)
                                                 : idle.command(name, input, "/dev/null", input)));
  }
  const double start = least[0] - least[2];
  return {1e9 * (least[1] - least[3] - start) / (seconds * kRate), 1e3 * start};
}

/// A single-band decoder from 16 channels to 7.1. The gains do not matter, so long as none is 0.
std::string full_matrix() {
  std::ostringstream filter;
  filter << "pan=7.1";
  for (int out = 0; out < 8; ++out) {
    filter << "|c" << out << "=0.1*c0";
    for (int in = 1; in < 16; ++in) filter << "+0.05*c" << in;
  }
  return filter.str();
}

}  // namespace

Table time_against_peers() {
  struct Race {
    const char* element;
    std::size_t inputs;
    const char* output;
    std::string peer;
    std::size_t peer_inputs = std::max<std::size_t>(inputs, 2);
  };
  const std::vector<Race> races{
      {"upmix", 2, "5.1", "surround"},
      {"upmix method=steered", 2, "5.1", "surround"},
      {"pseudostereo", 1, "stereo", "adecorrelate"},
      {"decorrelate", 1, "stereo", "adecorrelate"},
      {"stereoenhance", 2, "stereo", "stereowiden"},
      {"stereoenhance", 2, "stereo", "extrastereo"},
      {"dialogueenhance", 2, "stereo", "dialoguenhance"},
      {"ambidecode", 16, "7.1", full_matrix()},
      {"ambidecode method=parametric", 4, "7.1", "surround=chl_out=7.1", 2},
      {"ambidecode output=binaural", 16, "stereo", "sofalizer=sofa=" SOUNDSTAGE_DEFAULT_SOFA},
  };
  Table table{{"", "Channels", "Start, ms", "ns a frame", "Peer", "ns a frame", "Times as fast"}};
  for (const Race& race : races) {
    const System element{race.element};
    const System peer = ffmpeg(race.peer);
    const Layout output = Layout::named(race.output);
    const auto [ours, start] =
        cost_of(element, {"identity"}, Layout::of_stream(race.inputs, 0), output);
    const Layout peer_input = Layout::of_stream(race.peer_inputs, 0);
    const double theirs = cost_of(peer, ffmpeg("anull"), peer_input, output).nanoseconds_a_frame;
    table.push_back({element.name(),
                     std::to_string(race.inputs) + " to " + std::to_string(output.size()),
                     figure(start, 0), figure(ours, 1), peer.name(), figure(theirs, 1),
                     figure(theirs / ours, 1)});
  }
  return table;
}

// FFmpeg's cost falls as its block grows, and so its latency: 1024 frames is its default.
Table time_room_against_peer() {
  constexpr int kShorterSeconds = 10;
  Audio responses = room_responses(14, 1);
  const RoomFile room(wave_bytes(responses));
  // FFmpeg wants a pair for the LFE too.
  responses.resize(16, Wave(length(responses)));
  const RoomFile pairs(wave_bytes(responses));
  const Layout input = Layout::named("7.1");
  const Layout output = Layout::named("stereo");
  const double ours =
      cost_of({"virtualsurround hesuvi=" + room.path()}, {"identity"}, input, output)
          .nanoseconds_a_frame;
  Table table{{"7.1 through a room of 1 s", "ns a frame", "Times our cost"},
              {code("virtualsurround"), figure(ours, 0), "1.0"}};
  for (const std::string size : {"1024", "16384"}) {
    const System peer =
        ffmpeg("amovie=" + pairs.path() +
               "[room];[in][room]headphone=map=FL|SL|BL|FC|FR|SR|BR|LFE:hrir=multich:size=" + size);
    const double theirs =
        cost_of(peer, ffmpeg("anull"), input, output, kShorterSeconds).nanoseconds_a_frame;
    table.push_back(
        {"FFmpeg " + code("headphone=size=" + size), figure(theirs, 0), figure(theirs / ours, 1)});
  }
  return table;
}

}  // namespace soundstage::test
