#pragma once

#include <chrono>
#include <map>

#include "cli/desktop/graph.h"
#include "cli/desktop/nodes.h"
#include "cli/desktop/playing.h"
#include "cli/desktop/renderer.h"

namespace soundstage::cli {

/// The service, for as long as its connection to PipeWire lasts. It keeps a design that suits the
/// programs, the settings and the device. It belongs to the main loop, and so do its designs:
/// sound goes on meanwhile, on the real-time thread.
class Session {
 public:
  /// `on_change` asks for a call of follow(). Null, with errno set, if there is no server.
  static std::unique_ptr<Session> open(pw_context* context, Graph::Choices& choices,
                                       std::function<void()> on_change);

  Session(pw_context* context, pw::Held<pw_core> core, pw::Held<pw_core> nodes_core,
          Graph::Choices& choices, std::function<void()> on_change);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() = default;

  /// Brings everything up to date. Returns whether it must be called again soon even without news.
  bool follow();
  const Playing& playing() const { return playing_; }

  /// Puts back what has been changed on the server. The session is over once that has been done.
  void leave();
  bool is_over() const { return over_ || graph_.has_lost_manager() || nodes_.is_broken(); }

 private:
  using Clock = std::chrono::steady_clock;

  /// What a design is for.
  struct Need {
    gst::Device device;
    Layout input;
    int rate = 0;

    bool operator==(const Need&) const = default;
  };

  struct Program {
    Clock::time_point linked;
    Filling filling{};  ///< As it was until it came here.
  };

  /// Holds follow() back until the server has answered that many times.
  void await(int round_trips);
  void take_answer(int sequence);
  /// Returns those that are playing, or about to.
  std::vector<const Node*> follow_programs();
  void follow_channels(const std::vector<const Node*>& programs);
  void follow_volume(const std::vector<const Node*>& programs);
  void follow_settings();
  void redesign();
  void design_from(const gst::SharedValues& values);

  std::function<void()> on_change_;
  pw::Held<pw_core> core_;
  /// The server stops listening to a client while that waits for the session manager, which may be
  /// waiting for one of its nodes. On one connection, the two would then wait for ever.
  pw::Held<pw_core> nodes_core_;
  pw::Hook hook_;
  Graph graph_;
  Renderer renderer_;
  Nodes nodes_;

  int awaited_ = 0;
  int round_trips_left_ = 0;
  bool leaving_ = false;
  bool over_ = false;

  std::map<std::uint32_t, Program> programs_;
  Clock::time_point last_played_;

  desktop::SettingsWatch watch_;
  gst::SharedValues wanted_;
  gst::SharedValues tried_;   ///< The values that were last given a design, refused or not.
  gst::SharedValues values_;  ///< Those that play.
  std::string unread_;        ///< Why the settings could not be read.
  std::string refusal_;       ///< Why they could not be designed for.
  gst::Hints hints_;
  Need need_{gst::Device::unknown(""), Layout::named("stereo"), Format{}.rate};
  Need met_;
  Playing playing_{.served = true};
};

}  // namespace soundstage::cli
