#pragma once

#include "route/transform.h"

namespace soundstage {

/// Lets spectral stages hear the signals without delaying them. What those find out is then about
/// audio that has already gone by.
class SideChain final : public Listener {
 public:
  SideChain(std::size_t window_frames, std::size_t signals) : transform_(window_frames, signals) {
    transform_.close(signals);
  }

  /// The stage only reads, and outlives this.
  void add(SpectralStage& stage) { transform_.add(stage); }

  void restart() noexcept override { transform_.restart(); }
  void hear(Input in) noexcept override { transform_.process(in, {nullptr, 0, 0}); }
  std::size_t room() const noexcept override { return transform_.room(); }

 private:
  Transform transform_;
};

}  // namespace soundstage
