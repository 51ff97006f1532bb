#pragma once

#include <soundstage/processor.h>

#include <memory>
#include <utility>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "route/stage.h"

// The stages that any plan may need.

namespace soundstage {

/// One that makes a new set of signals.
class Remix : public Stage {
 public:
  explicit Remix(std::size_t outputs) : outputs_(outputs) {}

  std::size_t writes() const final { return outputs_; }
  std::size_t signals_after(std::size_t /*before*/) const final { return outputs_; }

 private:
  std::size_t outputs_;
};

class DelayStage final : public Stage {
 public:
  DelayStage(std::size_t signals, std::size_t frames) : delay_(signals, frames) {}

  void restart() noexcept override { delay_.reset(); }
  Input process(Input in, Output /*out*/) noexcept override { return delay_.process(in); }
  std::size_t latency() const noexcept override { return delay_.frames(); }

 private:
  Delay delay_;
};

class MixStage final : public Remix {
 public:
  explicit MixStage(const Matrix& gains) : Remix(gains.rows()), mixer_(gains) {}

  Input process(Input in, Output out) noexcept override {
    mixer_.process(in, out);
    return out;
  }

 private:
  MatrixMixer mixer_;
};

/// An effect that is not made of stages, and keeps its own clock.
template <class Settings>
class EffectStage final : public Remix {
 public:
  EffectStage(std::unique_ptr<Effect<Settings>> effect, std::size_t outputs)
      : Remix(outputs), effect_(std::move(effect)) {}

  void aim(const Settings& settings) noexcept { effect_->update(settings); }
  void restart() noexcept override { effect_->reset(); }
  std::size_t latency() const noexcept override { return effect_->latency(); }

  Input process(Input in, Output out) noexcept override {
    effect_->process(in, out);
    return out;
  }

 private:
  std::unique_ptr<Effect<Settings>> effect_;
};

}  // namespace soundstage
