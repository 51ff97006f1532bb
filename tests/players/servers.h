#pragma once

#include <glib.h>

#include <functional>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "support/launch.h"

namespace soundstage::test {

/// Polls until that is so. False if it never is, after long enough for a very busy machine.
bool eventually(const std::function<bool()>& condition);

/// A variable of the environment, for as long as this lives.
class Variable {
 public:
  Variable(const char* name, const std::string& value);
  Variable(const Variable&) = delete;
  Variable& operator=(const Variable&) = delete;
  ~Variable();

 private:
  const char* name_;
  std::optional<std::string> earlier_;
};

/// A program that runs for as long as this lives, and never outlives the test.
class Process {
 public:
  /// It is at home in `folder`, has no D-Bus, and writes its standard output to `output`.
  Process(const std::vector<std::string>& arguments, const TemporaryFolder& folder,
          const std::string& output = "/dev/null");
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  GPid id() const { return id_; }
  /// Sends the signal, and returns the exit code, or 128 plus the signal that ended it.
  int end_with(int signal);

 private:
  GPid id_ = 0;
};

/// A Unix socket that lets clients connect, and never says a word.
class MuteSocket {
 public:
  explicit MuteSocket(const std::string& path);
  MuteSocket(const MuteSocket&) = delete;
  MuteSocket& operator=(const MuteSocket&) = delete;
  ~MuteSocket();

 private:
  int descriptor_;
};

enum class ServerKind { kPulseAudio, kPipeWire };

/// A private server with the null devices "two", the default, "six" and "eight". While it lives,
/// it is the default server of this process and its children.
class SoundServer {
 public:
  explicit SoundServer(ServerKind kind);

  /// Kills it, and starts it again.
  void restart();
  /// The same for WirePlumber alone. A real device goes with it, and so does "two".
  void restart_manager();
  /// PipeWire tells nobody of a choice of device while a client waits for the list of them. This
  /// makes that last, with a client that leaves before it has its answer.
  void keep_choices_quiet();

  const TemporaryFolder& folder() const { return folder_; }
  std::string address() const { return "unix:" + folder_ / "pulse/native"; }
  /// Runs pactl, which must succeed, and returns what it printed.
  std::string control(std::vector<std::string> arguments) const;
  /// Returns the number of the module. `places` is a channel map.
  std::string add_device(const std::string& name, const std::string& places,
                         const std::string& properties = "") const;
  /// pipewire-pulse 0.3.65 says yes and then drops the request of a client that leaves at once, as
  /// pactl does, many times in a row if it is busy. So this asks until it has been carried out.
  void ask_until(const std::vector<std::string>& request,
                 const std::function<bool()>& carried_out) const;
  void set_default(const std::string& device) const;
  /// Moves all that is playing.
  void move_streams_to(const std::string& device) const;
  /// The next `frames` after the device has begun to sound, in GStreamer's order of channels.
  Audio record(const std::string& device, std::size_t channels, std::size_t frames) const;

 private:
  void start();
  void start_manager();

  ServerKind kind_;
  TemporaryFolder folder_;
  Variable server_{"PULSE_SERVER", address()};
  Variable runtime_{"PIPEWIRE_RUNTIME_DIR", folder_.path()};
  std::list<Process> processes_;  ///< The last to start is the first to stop.
  std::optional<Process> manager_;
};

/// PulseAudio's names for the first of the channels of 7.1.
std::string channel_map(std::size_t channels);

}  // namespace soundstage::test
