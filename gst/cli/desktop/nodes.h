#pragma once

#include <spa/param/latency-utils.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <string>

#include "cli/desktop/pipewire.h"
#include "cli/desktop/renderer.h"

namespace soundstage::cli {

/// The service's own nodes on the server. It belongs to the main loop.
///
///   programs ─► sink ═ Renderer ═► output ─► device
///                └► keeper
///
/// The output's links are passive, so the device rests unless something else keeps the sink going:
/// a program, or the link to the keeper, which lets the sound that is still inside play out.
/// The server wakes only the sink, which triggers the other two: waking costs more than most
/// routes.
class Nodes {
 public:
  /// The core and the renderer outlive this.
  Nodes(pw_core* core, Renderer& renderer, Renderer::Between between,
        std::function<void()> on_change);
  Nodes(const Nodes&) = delete;
  Nodes& operator=(const Nodes&) = delete;
  ~Nodes();

  /// Makes the output, or makes it anew if it differs. An empty target is the server's choice.
  /// Returns false if that has to wait a moment, and be asked for again.
  bool aim_output(std::uint64_t mask, const std::string& target, bool linked);
  void close_output();
  /// Makes the sink, unless there is one.
  void open_sink();
  /// Has programs told of this much more than the device's own.
  void declare_latency(double seconds);
  void keep_awake(bool awake);

  /// SPA_ID_INVALID while there is none.
  std::uint32_t sink_id() const { return id_of(sink_); }
  std::uint32_t output_id() const { return id_of(output_); }
  bool is_flowing() const;
  /// Whether the server has refused or removed one, as a mixer can have it do.
  bool is_broken() const;
  /// That of the graph when it last ran; 0 if it has not.
  int rate() const { return rate_; }

 private:
  struct Stream {
    pw::Held<pw_stream> stream;
    pw::Hook hook;
  };

  static std::uint32_t id_of(const Stream& own);
  void connect(Stream& own, pw_properties* properties, const pw_stream_events& events,
               pw_direction direction, int flags, spa_audio_info_raw format);
  void open_keeper();
  void take_latency(const spa_pod* param);
  void publish_latency();
  void take_input() noexcept;
  void give_output() noexcept;

  pw_core* core_;
  Renderer& renderer_;
  Renderer::Between between_;
  std::function<void()> on_change_;

  Stream sink_;
  Stream output_;
  Stream keeper_;
  std::pair<std::uint64_t, std::string> aim_;
  std::pair<std::uint64_t, std::string> wish_;
  std::chrono::steady_clock::time_point wished_at_;
  pw::Held<pw_proxy> keeper_link_;
  spa_latency_info device_latency_{};
  double latency_seconds_ = 0;

  std::atomic<const spa_io_position*> position_ = nullptr;
  std::atomic<int> rate_ = 0;
  pw_stream* triggered_ = nullptr;  ///< The real-time thread's view of the output.
};

}  // namespace soundstage::cli
