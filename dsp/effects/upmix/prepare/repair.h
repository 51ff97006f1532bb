#pragma once

#include <array>
#include <cstddef>

#include "analysis/mono_verdict.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "filters/sinc_tap.h"
#include "route/stage.h"

namespace soundstage {

/// The look-ahead with which a late side is brought forward.
std::size_t repair_latency(int rate);

/// Puts a pair right that is damaged mono. All else is delayed, bit for bit.
///
/// One side is the reference, and keeps its time and polarity. The other is aligned with it, and
/// their principal component plays on both: that keeps the power, and has the least hiss.
class Repair final : public Stage {
 public:
  Repair(SignalPair pair, std::size_t signals, const RouteClock& clock);

  bool is_mono() const { return verdict_.is_mono() || verdict_.is_faulty(); }

  std::size_t writes() const override { return 2; }
  std::size_t latency() const noexcept override { return delay_.frames(); }
  void restart() noexcept override;
  Ticks tick() noexcept override;
  Input process(Input in, Output out) noexcept override;

 private:
  /// The mixer's inputs are left, right and this.
  static constexpr std::size_t kAligned = 2;

  void listen(double seconds);
  std::size_t sound_side(const MonoFit& fit) const;
  void aim_at(const MonoFit& fit);
  void mix(std::size_t frames);

  SignalPair pair_;
  const RouteClock& clock_;
  Delay delay_;
  Patch patch_;
  int slow_ticks_ = 0;
  MonoAnalyser analyser_;
  MonoVerdict verdict_{{.wary = true}};
  std::size_t reference_ = 0;
  Smoother depth_{clock_.seconds()};  // from untouched to repaired
  Smoother offset_{clock_.seconds()};
  Smoother reference_gain_{clock_.seconds()};
  Smoother aligned_gain_{clock_.seconds()};
  std::array<History, 2> past_;
  SincTap tap_;
  AudioBuffer aligned_{1, kBlockFrames};
  Matrix gains_{2, 3};
  MatrixMixer mixer_{2, 3};
};

}  // namespace soundstage
