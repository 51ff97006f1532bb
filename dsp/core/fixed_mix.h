#pragma once

#include <soundstage/processor.h>

#include "core/clocked_effect.h"
#include "core/history.h"
#include "core/matrix_mixer.h"

namespace soundstage {

/// An effect with no work but a fixed matrix and a delay: for input that passes through.
template <class Settings, class Interface = Effect<Settings>>
class FixedMix final : public ClockedEffect<Settings, Interface> {
 public:
  FixedMix(const Matrix& gains, int rate, std::size_t latency_frames = 0)
      : ClockedEffect<Settings, Interface>(rate),
        delay_(gains.columns(), latency_frames),
        mixer_(gains) {}

  std::size_t latency() const noexcept override { return delay_.frames(); }

 private:
  void aim(const Settings& /*settings*/) noexcept override {}
  void restart() noexcept override { delay_.reset(); }
  bool tick() noexcept override { return false; }
  void render(Input in, Output out) noexcept override { mixer_.process(delay_.process(in), out); }

  Delay delay_;
  MatrixMixer mixer_;
};

}  // namespace soundstage
