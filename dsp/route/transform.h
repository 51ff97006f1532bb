#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "filters/spectra.h"
#include "filters/stft.h"
#include "route/stage.h"

namespace soundstage {

/// The spectra of one frame, for all the stages that share it. A signal is analysed only when one
/// of them asks for it, and synthesised only if one has changed it. Any other passes bit for bit.
class SpectralFrame {
 public:
  SpectralFrame(std::size_t window_frames, std::size_t inputs, std::size_t signals);

  /// Not to be changed.
  Spectrum read(std::size_t signal);
  Spectrum modify(std::size_t signal);
  /// For a signal that is wholly replaced. One that a stage has added is silent until then.
  Spectrum write(std::size_t signal);
  /// Needs no transform.
  void scale(std::size_t signal, float gain);

  /// The second half of the frame, as it came to the first stage.
  Input newest_hop() const { return stft_.newest_hop(); }

 private:
  friend class Transform;

  struct State {
    bool known = false;  ///< Whether its spectrum is at hand.
    bool changed = false;
    float gain = 1;  ///< On the input, while it is not changed otherwise.
  };

  void finish();

  Stft stft_;
  std::size_t inputs_;
  Spectra spectra_;
  std::vector<State> states_;
};

/// A step that works on spectra.
class SpectralStage : public Control {
 public:
  /// The size of its frames, which overlap by half, and so its latency.
  virtual std::size_t window() const = 0;
  virtual std::size_t signals_after(std::size_t before) const { return before; }
  virtual void process(SpectralFrame& frame) noexcept = 0;
};

/// One analysis and one synthesis, round spectral stages that follow each other.
class Transform final : public Stage {
 public:
  Transform(std::size_t window_frames, std::size_t inputs)
      : window_(window_frames), inputs_(inputs) {}

  /// These two are for the plan. The stage outlives this.
  void add(SpectralStage& stage) { stages_.push_back(&stage); }
  void close(std::size_t signals) { frame_.emplace(window_, inputs_, signals); }

  void restart() noexcept override { frame_->stft_.reset(); }
  Input process(Input in, Output out) noexcept override;
  std::size_t latency() const noexcept override { return window_; }
  std::size_t room() const noexcept override { return frame_->stft_.room(); }

 private:
  std::size_t window_;
  std::size_t inputs_;
  std::vector<SpectralStage*> stages_;
  std::optional<SpectralFrame> frame_;
};

/// The window of the stages that have no reason for another, so that they can share it.
std::size_t usual_window(int rate);

}  // namespace soundstage
