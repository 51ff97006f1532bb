#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/crossfade.h>

#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "base/desktop/settings.h"

namespace soundstage::cli {

/// Runs one design after another on the eight channels of the service's sink.
///
/// render() and take_output() belong to the real-time thread, and neither allocate nor lock. The
/// rest belongs to one other thread, which makes and frees everything.
class Renderer {
 public:
  /// Has the real-time thread run a step between two cycles, and waits for that.
  using Between = std::function<void(const std::function<void()>&)>;

  /// Four times the longest cycle that PipeWire has by default.
  static constexpr std::size_t kMostFrames = 32768;
  /// By then the longest room has died away.
  static constexpr double kTailSeconds = 2.5;

  static const Layout& sink_layout();

  explicit Renderer(Between between);
  ~Renderer();

  /// Null until there is one.
  const gst::desktop::DeviceEffect* design() const;
  /// Brings in a design that was made from those values, for some of the sink's channels. If its
  /// output has the same channels, and sound is `flowing`, it is faded in.
  void play(gst::desktop::DeviceEffect design, const gst::FilterValues& values,
            const gst::Hints& hints, bool flowing);
  /// For values that need no new design. `at_once` also forgets the sound so far.
  void glide(const gst::FilterValues& values, const gst::Hints& hints, bool at_once);
  /// The server copies a mono program to all the sink's channels. Given one that carries nothing
  /// else, this takes the copies out of all but the front pair.
  void find_mono_on(std::optional<std::size_t> channel);
  /// Ends a fade that is over, or that nobody can hear. Returns whether play() may be called.
  bool settle(bool flowing);
  std::string_view route() const;

  /// Takes at most kMostFrames.
  void render(Input in) noexcept;
  /// What was last rendered, once. It is empty while there is only silence.
  Input take_output() noexcept;

 private:
  class Lane;

  Input with_mono_in_front(Input in) noexcept;

  Between between_;
  std::unique_ptr<Lane> lane_;
  std::unique_ptr<Lane> fading_out_;
  std::unique_ptr<Crossfade> fade_;

  // The real-time thread's.
  Processor* playing_ = nullptr;
  std::optional<std::size_t> mono_channel_;
  AudioBuffer mended_{sink_layout().size(), kMostFrames};
  AudioBuffer output_;
  std::size_t frames_ = 0;
  std::size_t tail_frames_ = 0;
  std::size_t silent_frames_ = 0;
};

}  // namespace soundstage::cli
