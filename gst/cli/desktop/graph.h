#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/device/device_report.h"
#include "cli/desktop/pipewire.h"

namespace soundstage::cli {

/// What the server does to a stream that has fewer channels than its sink. By default, the least.
struct Filling {
  bool upmix = false;
  float centre_hertz = 0;  ///< A low-pass on what it makes up for that channel; 0 is none.
  float lfe_hertz = 0;

  bool operator==(const Filling&) const = default;
};

/// A program's stream, or a sink.
struct Node {
  std::uint32_t id = 0;
  std::string name;
  std::string serial;
  std::string target;  ///< The sink that a stream itself has asked for, if any.
  bool is_sink = false;
  bool running = false;
  int priority = 0;  ///< By which the session manager picks a device if the user has not.

  std::size_t channels = 0;  ///< 0 until its format is known.
  std::uint64_t mask = 0;
  double volume = 1;  ///< Of its loudest channel; 0 if it is muted.
  Filling filling;

  std::string card;  ///< The id of a sink's card, and its number on that.
  std::string place_on_card;
  std::string form;
};

/// What a PipeWire server has, kept up to date. It belongs to the main loop.
class Graph {
 public:
  /// The devices that the user has chosen, the latest first.
  using Choices = std::vector<std::string>;

  /// `choices` outlives this. `on_change` comes for every piece of news, so it should only note
  /// that there is some.
  Graph(pw_core* core, Choices& choices, std::function<void()> on_change);
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;
  ~Graph();

  const Node* node(std::uint32_t id) const;
  /// The streams that are linked to that node.
  std::vector<const Node*> programs_of(std::uint32_t sink) const;
  /// The device that a stream is linked to, once that is known.
  std::optional<gst::Device> device_of(std::uint32_t stream) const;
  bool has_device() const;
  /// Whether a session manager has come and gone. The next one may not take over what it has set
  /// up.
  bool has_lost_manager() const { return lost_manager_; }
  /// Of the devices that can play now, the one that the user chose last, whether as the default or
  /// by moving kOwnStream. Empty if there is none, which leaves it to the server.
  std::string chosen_device() const;
  /// The server drops the news of a choice if another client connects at that moment. So if a
  /// stream has come to a device, which a choice may have caused, this asks for the choices again
  /// and returns true. They are in after one round trip.
  bool check_choices();

  /// Call ahead of the first claim: the default may be a choice that only the session manager
  /// remembers. Later calls do nothing.
  void note_default();
  /// Makes the service's sink the default. The session manager goes back to the one before it when
  /// that sink is gone. A high priority instead would also make its monitor the default microphone.
  void claim_default();
  void give_back_default();

  void set_filling(std::uint32_t stream, const Filling& filling);

  /// The name of the stream whose moves are choices.
  static constexpr const char* kOwnStream = "soundstage.output";

 private:
  struct Object;
  /// The socket of a card that one of its sinks plays through.
  struct Port {
    bool headphones = false;
    bool available = true;
  };

  void add(std::uint32_t id, std::string_view type, const spa_dict* properties);
  Object& bind(std::uint32_t id, const char* type, std::uint32_t version, const void* events);
  void bind_metadata();
  void take_metadata(std::uint32_t subject, std::string_view key, const char* value);
  void choose(const std::string& device);
  void configure_default(const std::string& sink);
  Port port_of(const Node& sink) const;
  /// The sinks that can play now, but for the service's own.
  std::vector<const Node*> devices() const;

  std::function<void()> on_change_;
  pw::Held<pw_proxy> registry_;
  pw::Hook hook_;
  std::map<std::uint32_t, std::unique_ptr<Object>> objects_;
  std::map<std::uint32_t, std::pair<std::uint32_t, std::uint32_t>> links_;  ///< From node to node.
  Choices& choices_;
  std::uint32_t metadata_ = SPA_ID_INVALID;
  std::string configured_;  ///< The default that has been asked for.
  std::string default_device_;
  bool choices_in_doubt_ = false;
  bool noted_default_ = false;
  bool lost_manager_ = false;
};

}  // namespace soundstage::cli
