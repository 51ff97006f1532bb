// A live transport stream with bad reception and advert breaks, on a real PulseAudio.

#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>

#include <chrono>
#include <future>
#include <list>
#include <thread>

#include "players/playback.h"
#include "players/servers.h"
#include "support/installs.h"

namespace soundstage::test {
namespace {

using Seconds = std::chrono::duration<double>;

/// A whole number of AC-3's frames, and of the voice's periods.
constexpr std::size_t kPartFrames = 60 * std::size_t{1536};
constexpr int kParts = 6;
constexpr double kAirSeconds = double{kParts} * kPartFrames / kRate;
constexpr std::size_t kHeardFrames = 10 * std::size_t{kRate};
constexpr std::size_t kDatagramBytes = 7 * std::size_t{188};

struct Stretch {
  double start;
  double seconds;
};

std::ostream& operator<<(std::ostream& out, const Stretch& stretch) {
  return out << 1000 * stretch.seconds << " ms at " << stretch.start << " s";
}

/// One in stereo, one in 5.1, and one across a change.
constexpr Stretch kOutages[] = {{2.3, 0.1}, {4.3, 0.15}, {7.6, 0.2}};

/// One unbroken voice, in 5.1 and in stereo by turns.
std::string transport_stream() {
  const TemporaryFolder folder;
  const Wave voice = held_voice(kPartFrames);
  write_media(folder / "film.ac3", spread(voice, {0, 0, 1, 0, 0, 0}), "5.1", {"-b:a", "384k"});
  write_media(folder / "advert.ac3", pan(voice, 45), "stereo", {"-b:a", "384k"});
  std::string programme;
  for (int part = 0; part < kParts; ++part)
    programme += read_file(folder / (part % 2 == 0 ? "film.ac3" : "advert.ac3"));
  write_file(folder / "all.ac3", programme);
  shell(folder, "ffmpeg -nostdin -v error -i all.ac3 -c copy -pes_payload_size 0 air.ts");
  return read_file(folder / "air.ts");
}

/// A receiver on a free port, with a device of its own. Its buffers outlast a busy machine's
/// stalls, and its sink does not chase a clock that such a stall has upset.
class Receiver {
 public:
  Receiver(const SoundServer& server, const std::string& filter, const std::string& device,
           std::size_t channels)
      : heard_(std::async(
            std::launch::async,
            [&server, device, channels] { return server.record(device, channels, kHeardFrames); })),
        playback_(kTuner + filter + kSink + device) {}

  void receive(int socket, std::string_view datagram) {
    int port = 0;
    g_object_get(playback_.element("aerial").get(), "port", &port, nullptr);
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    EXPECT_GT(sendto(socket, datagram.data(), datagram.size(), 0,
                     reinterpret_cast<const sockaddr*>(&address), sizeof address),
              0);
    EXPECT_EQ(playback_.attend(), "");
  }

  /// Where the device is 20 dB below the voice, in steps of 2 ms from its first sound. The decoder
  /// itself dips for two of them at each change of layout, which does not count.
  std::vector<Stretch> holes() {
    constexpr double kStep = 0.002;
    const Audio heard = heard_.get();
    const std::vector<double> levels = levels_db(heard, kRate / 500);
    const double floor = held_level_db(heard) - 10 - 20;  // which is of ten steps
    const auto is_quiet = [floor](double level) { return level < floor; };
    std::vector<Stretch> found;
    const auto first = std::find_if_not(levels.begin(), levels.end(), is_quiet);
    for (auto at = first; at != levels.end();) {
      const auto start = std::find_if(at, levels.end(), is_quiet);
      at = std::find_if_not(start, levels.end(), is_quiet);
      if (at - start > 2)
        found.push_back(
            {kStep * static_cast<double>(start - first), kStep * static_cast<double>(at - start)});
    }
    return found;
  }

 private:
  static constexpr const char* kTuner =
      "udpsrc name=aerial address=127.0.0.1 port=0 reuse=false "
      "caps=video/mpegts,systemstream=true ! queue max-size-time=0 max-size-buffers=0 "
      "! tsdemux latency=1000 ! ac3parse ! avdec_ac3 ! audioconvert ! ";
  static constexpr const char* kSink =
      " ! audioconvert ! queue max-size-time=0 "
      "! pulsesink provide-clock=false slave-method=none buffer-time=500000 device=";

  std::future<Audio> heard_;
  Playback playback_;
};

void broadcast(std::string_view stream, std::list<Receiver>& receivers) {
  const int mast = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t at = 0; at < stream.size(); at += kDatagramBytes) {
    const double time = kAirSeconds * static_cast<double>(at) / static_cast<double>(stream.size());
    const auto loses = [time](Stretch out) {
      return time >= out.start && time < out.start + out.seconds;
    };
    if (std::any_of(std::begin(kOutages), std::end(kOutages), loses)) continue;
    std::this_thread::sleep_until(start + Seconds(time));
    for (Receiver& receiver : receivers) receiver.receive(mast, stream.substr(at, kDatagramBytes));
  }
  close(mast);
}

TEST(Broadcast, AutostageLeavesNoHoleThatIdentityDoesNot) {
  const std::string stream = transport_stream();
  const SoundServer server(ServerKind::kPulseAudio);
  server.add_device("television", channel_map(2));
  std::list<Receiver> receivers;
  // Held to one format, or the sink would leave holes of its own as it opened the device anew. A
  // query of allocation would leave one too, since it waits for the queue to run dry.
  const std::string stereo = raw_caps(Layout::named("stereo"));
  receivers.emplace_back(server, stereo + " ! identity name=it drop-allocation=true", "two", 2);
  receivers.emplace_back(server, "autostage name=it", "six", 6);
  receivers.emplace_back(server, "autostage name=it listen=television", "television", 2);
  ASSERT_TRUE(eventually([&] {
    const std::string recorders = server.control({"list", "short", "source-outputs"});
    return std::count(recorders.begin(), recorders.end(), '\n') == 3;
  }));
  broadcast(stream, receivers);

  const std::vector<Stretch> plain = receivers.front().holes();
  ASSERT_FALSE(plain.empty()) << "the outages were not heard";
  auto receiver = receivers.begin();
  for (const char* name : {"loudspeakers", "television"}) {
    std::vector<Stretch> unmatched = plain;
    for (const Stretch& hole : (++receiver)->holes()) {
      // A sink waits up to a second before it leaves room for what was lost, and the clock that
      // each demuxer recovers moves a hole's edges a little.
      const auto twin = std::find_if(unmatched.begin(), unmatched.end(), [&hole](Stretch other) {
        return std::abs(hole.start - other.start) < 1.2 && hole.seconds < other.seconds + 0.02;
      });
      ASSERT_NE(twin, unmatched.end())
          << name << ": " << hole << "; identity has " << testing::PrintToString(plain);
      unmatched.erase(twin);
    }
  }
}

}  // namespace
}  // namespace soundstage::test
