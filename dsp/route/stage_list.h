#pragma once

#include <soundstage/audio_buffer.h>

#include <memory>
#include <vector>

#include "route/side_chain.h"
#include "route/stage.h"
#include "route/transform.h"

namespace soundstage {

/// A flat list of stages on one clock. They are added in the order in which the audio meets them.
class StageList {
 public:
  StageList(int rate, std::size_t channels) : clock_(rate), signals_(channels) {}
  StageList(const StageList&) = delete;
  StageList& operator=(const StageList&) = delete;

  const RouteClock& clock() const { return clock_; }
  /// How many signals the next stage will get.
  std::size_t signals() const { return signals_; }

  void add(std::unique_ptr<Control> control);
  void add(std::unique_ptr<Stage> stage);
  void add(std::unique_ptr<Listener> listener);
  /// It shares the transform of the stage before, if that is spectral and has the same window.
  void add(std::unique_ptr<SpectralStage> stage);
  /// The spectral stages that are added between these two only listen, and add no latency.
  void open_side_chain(std::size_t window_frames);
  void close_side_chain() { side_chain_ = nullptr; }
  /// Gives the list the latency that such a stage would, if the window is not 0.
  void wait_for_window(std::size_t window_frames);
  /// Has what follows start with the first real frame, and so analyse as it would by itself.
  void start_rest_late();
  /// After the last stage.
  void finish() { close_transform(); }

  /// The signals that are left are the first channels of `out`, and the others are silent.
  void process(Input in, Output out) noexcept;
  std::size_t latency() const noexcept;
  void wake() noexcept { ticks_ = Ticks::kAll; }
  void restart() noexcept;

 private:
  struct Step {
    Stage* stage;
    AudioBuffer written;
  };

  void close_transform();
  /// Ticks if that is due, and returns how many frames may run before the next could be.
  std::size_t tick();
  void run(Input in, Output out);

  RouteClock clock_;
  std::size_t signals_;
  std::vector<std::unique_ptr<Control>> controls_;
  std::vector<Step> steps_;
  std::unique_ptr<Transform> open_;  // that the next spectral stage may join
  bool open_is_used_ = false;
  SideChain* side_chain_ = nullptr;
  Ticks ticks_ = Ticks::kAll;

  std::size_t early_steps_ = 0;  // that run while the rest waits
  std::size_t early_frames_ = 0;
  std::size_t early_left_ = 0;
};

}  // namespace soundstage
