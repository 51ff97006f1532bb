#pragma once

#include <soundstage/processor.h>

#include "core/control_clock.h"
#include "design/settings_table.h"

namespace soundstage {

/// The frame that every effect fills in: settings set targets, a tick moves coefficients toward
/// them, and rendering applies the coefficients. A constructor ends with start().
template <class Settings, class Interface = Effect<Settings>>
class ClockedEffect : public Interface {
 public:
  void process(Input in, Output out) noexcept final {
    clock_.run(
        in, out, [this] { return tick(); }, [this](Input from, Output to) { render(from, to); });
  }

  void update(const Settings& settings) noexcept final {
    hold_to_ranges(settings, held_);
    aim(held_);
    clock_.wake();
  }

  void reset() noexcept final {
    clock_.reset();
    restart();
  }

 protected:
  explicit ClockedEffect(int rate, double tick_seconds = 0.001) : clock_(rate, tick_seconds) {}

  const ControlClock& clock() const { return clock_; }

  void start(const Settings& settings) {
    held_ = settings;
    update(settings);
    reset();
  }

 private:
  /// Takes the settings as targets. They are within their ranges.
  virtual void aim(const Settings& settings) noexcept = 0;
  /// Forgets all audio and jumps to the targets.
  virtual void restart() noexcept = 0;
  /// Sets the coefficients for the next clock period. Returns whether it needs to be called again.
  virtual bool tick() noexcept = 0;
  /// Processes at most kBlockFrames.
  virtual void render(Input in, Output out) noexcept = 0;

  ControlClock clock_;
  Settings held_;
};

}  // namespace soundstage
