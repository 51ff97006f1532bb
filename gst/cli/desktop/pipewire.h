#pragma once

#include <pipewire/pipewire.h>
#include <soundstage/layout.h>
#include <spa/param/audio/format-utils.h>

#include <array>
#include <memory>
#include <utility>

// What the parts of `serve` need to hold libpipewire's objects, and to speak of channels with it.

namespace soundstage::cli::pw {

struct Destroy {
  void operator()(pw_main_loop* loop) const { pw_main_loop_destroy(loop); }
  void operator()(pw_context* context) const { pw_context_destroy(context); }
  void operator()(pw_core* core) const { pw_core_disconnect(core); }
  void operator()(pw_stream* stream) const { pw_stream_destroy(stream); }
  void operator()(pw_proxy* proxy) const { pw_proxy_destroy(proxy); }
};

template <class Object>
using Held = std::unique_ptr<Object, Destroy>;

/// A listener's place in an object's list. It must go before the object does.
class Hook {
 public:
  Hook() = default;
  Hook(const Hook&) = delete;
  Hook& operator=(const Hook&) = delete;
  ~Hook() { remove(); }

  spa_hook* get() { return &hook_; }
  void remove() {
    if (hook_.link.next != nullptr) spa_hook_remove(&hook_);
    hook_ = {};
  }

 private:
  spa_hook hook_{};
};

/// Room to build one parameter in.
class PodBuilder {
 public:
  PodBuilder() { spa_pod_builder_init(&builder_, bytes_.data(), sizeof bytes_); }
  PodBuilder(const PodBuilder&) = delete;
  PodBuilder& operator=(const PodBuilder&) = delete;

  spa_pod_builder* get() { return &builder_; }

 private:
  std::array<std::uint64_t, 128> bytes_{};
  spa_pod_builder builder_{};
};

/// In the order of Role, as far as PipeWire has names for them.
inline constexpr std::array kPositions{
    SPA_AUDIO_CHANNEL_FL,  SPA_AUDIO_CHANNEL_FR,   SPA_AUDIO_CHANNEL_FC,  SPA_AUDIO_CHANNEL_LFE,
    SPA_AUDIO_CHANNEL_RL,  SPA_AUDIO_CHANNEL_RR,   SPA_AUDIO_CHANNEL_FLC, SPA_AUDIO_CHANNEL_FRC,
    SPA_AUDIO_CHANNEL_RC,  SPA_AUDIO_CHANNEL_LFE2, SPA_AUDIO_CHANNEL_SL,  SPA_AUDIO_CHANNEL_SR,
    SPA_AUDIO_CHANNEL_TFL, SPA_AUDIO_CHANNEL_TFR,  SPA_AUDIO_CHANNEL_TFC, SPA_AUDIO_CHANNEL_TC,
    SPA_AUDIO_CHANNEL_TRL, SPA_AUDIO_CHANNEL_TRR,  SPA_AUDIO_CHANNEL_TSL, SPA_AUDIO_CHANNEL_TSR,
    SPA_AUDIO_CHANNEL_TRC, SPA_AUDIO_CHANNEL_BC,   SPA_AUDIO_CHANNEL_BLC, SPA_AUDIO_CHANNEL_BRC,
    SPA_AUDIO_CHANNEL_FLW, SPA_AUDIO_CHANNEL_FRW};

constexpr std::uint64_t bit_of(Role role) {
  return std::uint64_t{1} << static_cast<int>(role);
}

}  // namespace soundstage::cli::pw
