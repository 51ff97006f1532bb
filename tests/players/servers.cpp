#include "players/servers.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <sstream>
#include <thread>
#include <utility>

namespace soundstage::test {
namespace {

using Words = std::vector<std::string>;

std::string config(const char* file) {
  return source_folder() / "tests/players/pipewire" / file;
}

/// The first two words of each line.
std::vector<std::pair<std::string, std::string>> first_columns(const std::string& table) {
  std::vector<std::pair<std::string, std::string>> rows;
  std::istringstream text(table);
  for (std::string first, second, rest; text >> first >> second && std::getline(text, rest);)
    rows.emplace_back(first, second);
  return rows;
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  using namespace std::chrono_literals;
  const auto deadline = std::chrono::steady_clock::now() + 30s;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(20ms);
  }
  return true;
}

Variable::Variable(const char* name, const std::string& value) : name_(name) {
  if (const char* earlier = g_getenv(name)) earlier_ = earlier;
  g_setenv(name, value.c_str(), TRUE);
}

Variable::~Variable() {
  if (earlier_) {
    g_setenv(name_, earlier_->c_str(), TRUE);
  } else {
    g_unsetenv(name_);
  }
}

Process::Process(const std::vector<std::string>& arguments, const TemporaryFolder& folder,
                 const std::string& output) {
  std::vector<std::string> words{"env"};
  // A sanitizer that is preloaded for the plugin's sake has no business in a server.
  if (!arguments[0].starts_with("gst-")) words.emplace_back("--unset=LD_PRELOAD");
  words.insert(words.end(),
               {"DBUS_SESSION_BUS_ADDRESS=disabled:", "DBUS_SYSTEM_BUS_ADDRESS=disabled:"});
  for (const char* name : {"HOME=", "XDG_RUNTIME_DIR=", "XDG_CONFIG_HOME=", "XDG_STATE_HOME="})
    words.push_back(name + folder.path().string());
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<gchar*> argv(words.size() + 1);
  std::transform(words.begin(), words.end(), argv.begin(), [](auto& word) { return word.data(); });

  const int out = open(output.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  constexpr auto kFlags = static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD);
  EXPECT_TRUE(g_spawn_async_with_fds(
      nullptr, argv.data(), nullptr, kFlags, [](gpointer) { prctl(PR_SET_PDEATHSIG, SIGKILL); },
      nullptr, &id_, -1, out, -1, nullptr));
  close(out);
}

Process::~Process() {
  if (id_ > 0) end_with(SIGKILL);
}

int Process::end_with(int signal) {
  int status = 0;
  kill(id_, signal);
  waitpid(std::exchange(id_, 0), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

MuteSocket::MuteSocket(const std::string& path)
    : descriptor_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  EXPECT_EQ(bind(descriptor_, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  EXPECT_EQ(listen(descriptor_, 8), 0);
}

MuteSocket::~MuteSocket() {
  close(descriptor_);
}

std::string channel_map(std::size_t channels) {
  const char* const names[] = {"front-left", "front-right", "front-center", "lfe",
                               "rear-left",  "rear-right",  "side-left",    "side-right"};
  std::string map = names[0];
  for (std::size_t c = 1; c < channels; ++c) map.append(",").append(names[c]);
  return map;
}

SoundServer::SoundServer(ServerKind kind) : kind_(kind) {
  start();
}

void SoundServer::restart() {
  manager_.reset();
  processes_.clear();
  start();
}

void SoundServer::restart_manager() {
  manager_.reset();
  EXPECT_EQ(run_program({"pw-cli", "destroy", "two"}).status, 0);
  start_manager();
}

void SoundServer::keep_choices_quiet() {
  ASSERT_TRUE(manager_);
  kill(manager_->id(), SIGSTOP);
  run_program({"timeout", "--signal=KILL", "1", "pw-metadata"});
  kill(manager_->id(), SIGCONT);
}

void SoundServer::start_manager() {
  manager_.emplace(Words{"wireplumber", "-c", config("wireplumber.conf")}, folder_);
  // Until it has published the defaults, the server names one but refuses to change it.
  EXPECT_TRUE(eventually([] {
    return run_program({"pw-metadata"}).out.find("default.audio.sink") != std::string::npos;
  }));
}

void SoundServer::start() {
  const auto says = [this](const std::string& text) {
    const Outcome outcome = run_program({"pactl", "--server", address(), "get-default-sink"});
    return outcome.status == 0 && outcome.out.starts_with(text);
  };
  std::filesystem::create_directory(folder_ / "pulse");
  if (kind_ == ServerKind::kPulseAudio) {
    processes_.emplace_front(Words{"pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no",
                                   "--realtime=no", "--high-priority=no", "--log-level=error",
                                   "--load=module-native-protocol-unix auth-anonymous=1"},
                             folder_);
    EXPECT_TRUE(eventually([&] { return says(""); }));
    add_device("two", channel_map(2));
    add_device("six", channel_map(6));
    add_device("eight", channel_map(8));
    set_default("two");
  } else {
    processes_.emplace_front(Words{"pipewire", "-c", config("daemon.conf")}, folder_);
    // The socket's file is there a moment before it takes clients.
    EXPECT_TRUE(eventually([] { return run_program({"pw-cli", "info", "0"}).status == 0; }));
    start_manager();
    processes_.emplace_front(Words{"pipewire", "-c", config("pulse.conf")}, folder_);
  }
  // A service that has outlived a restart may be the default at once.
  EXPECT_TRUE(eventually([&] { return says("two") || says("soundstage"); }));
}

std::string SoundServer::control(std::vector<std::string> arguments) const {
  arguments.insert(arguments.begin(), {"pactl", "--server", address()});
  const Outcome outcome = run_program(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return outcome.out;
}

std::string SoundServer::add_device(const std::string& name, const std::string& places,
                                    const std::string& properties) const {
  const auto channels = std::count(places.begin(), places.end(), ',') + 1;
  const std::string module =
      control({"load-module", "module-null-sink", "sink_name=" + name, "channel_map=" + places,
               "channels=" + std::to_string(channels), "format=float32le", "norewinds=1",
               "rate=" + std::to_string(kRate), "sink_properties='" + properties + "'"});
  return module.substr(0, module.find('\n'));
}

void SoundServer::ask_until(const Words& request, const std::function<bool()>& carried_out) const {
  EXPECT_TRUE(eventually([&] {
    control(request);
    return carried_out();
  })) << testing::PrintToString(request);
}

void SoundServer::set_default(const std::string& device) const {
  ask_until({"set-default-sink", device},
            [&] { return control({"get-default-sink"}) == device + "\n"; });
}

void SoundServer::move_streams_to(const std::string& device) const {
  std::string number;
  for (const auto& [index, name] : first_columns(control({"list", "short", "sinks"}))) {
    if (name == device) number = index;
  }
  EXPECT_TRUE(eventually([&] {
    const auto streams = first_columns(control({"list", "short", "sink-inputs"}));
    bool arrived = !streams.empty();
    for (const auto& [stream, sink] : streams) {
      if (sink == number) continue;
      arrived = false;
      // This fails if the player has just replaced the stream.
      run_program({"pactl", "--server", address(), "move-sink-input", stream, device});
    }
    return arrived;
  }));
}

Audio SoundServer::record(const std::string& device, std::size_t channels,
                          std::size_t frames) const {
  const std::string path = folder_ / (device + ".recording");
  const Process recorder(
      {"parec", "--server=" + address(), "--device=" + device + ".monitor", "--format=float32le",
       "--rate=" + std::to_string(kRate), "--channels=" + std::to_string(channels),
       "--channel-map=" + channel_map(channels), "--latency-msec=100"},
      folder_, path);
  const std::size_t frame_bytes = channels * sizeof(float);
  std::string sound;
  EXPECT_TRUE(eventually([&] {
    sound = read_file(path);
    sound.erase(0, sound.find_first_not_of('\0') / frame_bytes * frame_bytes);
    return sound.size() >= frames * frame_bytes;
  })) << "nothing reached "
      << device;
  sound.resize(frames * frame_bytes);
  return from_bytes(sound, channels);
}

}  // namespace soundstage::test
