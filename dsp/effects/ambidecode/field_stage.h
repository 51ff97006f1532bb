#pragma once

#include <soundstage/ambidecode.h>

#include <cstddef>
#include <vector>

#include "core/matrix_mixer.h"

namespace soundstage {

/// One step on a sound field's way: into AmbiX, through a change of scene, or out of it. It runs on
/// its owner's clock.
class FieldStage {
 public:
  FieldStage() = default;
  FieldStage(const FieldStage&) = delete;
  FieldStage& operator=(const FieldStage&) = delete;
  virtual ~FieldStage() = default;

  virtual void aim(const AmbidecodeSettings& /*settings*/) noexcept {}
  /// Forgets all audio and jumps to the targets.
  virtual void restart() noexcept {}
  /// Returns whether it needs more ticks.
  virtual bool tick() noexcept { return false; }
  /// Whether process() would only copy until the next tick, and so may be left out.
  virtual bool is_idle() const noexcept { return false; }
  /// Whether that input channel has any effect.
  virtual bool reads(std::size_t /*channel*/) const { return true; }
  /// Takes at most kBlockFrames.
  virtual void process(Input in, Output out) noexcept = 0;
  virtual std::size_t latency() const noexcept { return 0; }
};

/// For each input of a matrix, whether it reaches an output.
inline std::vector<bool> inputs_in_use(const Matrix& gains) {
  std::vector<bool> used(gains.columns());
  for (std::size_t i = 0; i < gains.values().size(); ++i) {
    if (gains.values()[i] != 0) used[i % gains.columns()] = true;
  }
  return used;
}

class MatrixStage final : public FieldStage {
 public:
  explicit MatrixStage(const Matrix& gains)
      : idle_(gains == Matrix::identity(gains.rows())),
        used_(inputs_in_use(gains)),
        mixer_(gains) {}

  bool is_idle() const noexcept override { return idle_; }
  bool reads(std::size_t channel) const override { return used_[channel]; }
  void process(Input in, Output out) noexcept override { mixer_.process(in, out); }

 private:
  bool idle_;
  std::vector<bool> used_;
  MatrixMixer mixer_;
};

}  // namespace soundstage
