#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/layout.h>

#include <array>
#include <vector>

#include "analysis/carriage_detector.h"
#include "route/stage.h"

namespace soundstage {

/// How far the input is played as mono, or as stereo.
struct Fader {
  double mix = 0;
  bool awake = false;   ///< Whether that upmix must run: it is heard, or soon may be.
  bool rising = false;  ///< Whether the mix is at 1, or on its way there.
  bool moved = false;   ///< On this tick.
  double midway = mix;  ///< The mix half a tick earlier, for a fade as short as a few ticks.
};

/// For input that is of that kind by its layout, and for input that never is.
inline constexpr Fader kAlways{1, true, true};
inline constexpr Fader kNever{};

/// Hears when a surround input carries only mono in its centre, or only stereo on its front pair.
class Carriage final : public Listener {
 public:
  /// The faders act on audio that is `look_ahead` frames older than what this hears.
  Carriage(const Layout& input, std::size_t look_ahead, const RouteClock& clock);

  const Fader& mono() const { return programmes_[0].fader; }
  const Fader& stereo() const { return programmes_[1].fader; }

  void restart() noexcept override;
  Ticks tick() noexcept override;
  void hear(Input in) noexcept override;

 private:
  struct Programme {
    CarriageDetector detector;
    Fader fader{};
    double progress = 0;  // of the fade, before it is rounded off
  };

  Programme programme_of(const char* layout_name, const Layout& input) const;
  void judge();
  void fade(Programme& programme) const;

  const RouteClock& clock_;
  AudioBuffer period_;  // gathered whole, so that its powers do not depend on how it was cut
  std::size_t filled_ = 0;
  double fall_per_tick_;
  std::array<Programme, 2> programmes_;
};

}  // namespace soundstage
