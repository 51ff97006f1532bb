#include "effects/upmix/repair.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/mono_analyser.h"
#include "core/clocked_effect.h"
#include "core/fixed_mix.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/upmix/fault_detector.h"
#include "filters/sinc_tap.h"

namespace soundstage {
namespace {

constexpr double kTickSeconds = 0.002;
constexpr double kAnalysisSeconds = 0.02;
/// Below this, the stronger side is not clearly the sound one.
constexpr double kClearBalanceDb = 3;

/// One side is the reference, and keeps its time and polarity. The other is aligned with it, and
/// their principal component plays on both: that keeps the power, and has the least hiss.
class Repair final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  Repair(std::unique_ptr<Upmix> upmix, int rate)
      : ClockedEffect(rate, kTickSeconds),
        upmix_(std::move(upmix)),
        rate_(rate),
        look_ahead_(repair_latency(rate)),
        ticks_per_analysis_(std::lround(kAnalysisSeconds / clock().seconds())),
        analyser_(rate),
        past_{History(2 * look_ahead_), History(2 * look_ahead_)} {
    reset();
  }

  std::size_t latency() const noexcept override { return look_ahead_ + upmix_->latency(); }
  UpmixProgramme reading() const noexcept override {
    return detector_.is_mono() ? UpmixProgramme::kMono : upmix_->reading();
  }

 private:
  /// The mixer's inputs are left, right and this.
  static constexpr std::size_t kAligned = 2;

  void aim(const UpmixSettings& settings) noexcept override { upmix_->update(settings); }

  void restart() noexcept override {
    analyser_.reset();
    detector_ = {};
    for (History& past : past_) past.reset();
    ticks_ = 0;
    unfilled_ = look_ahead_;
    depth_.aim(0);
    depth_.settle();
    mix(0);
    upmix_->reset();
  }

  bool tick() noexcept override {
    if (++ticks_ == ticks_per_analysis_) {
      ticks_ = 0;
      listen();
    }
    if (depth_.step() || depth_.value() > 0) {
      step_all(offset_, reference_gain_, aligned_gain_);
      tap_.glide_to(offset_.value(), clock().period());
      mix(clock().period());
    }
    return true;
  }

  void listen() {
    const double seconds = clock().seconds() * ticks_per_analysis_;
    const MonoFit& fit = analyser_.analyse(seconds);
    detector_.update(fit, seconds);
    const bool idle = depth_.value() == 0;
    if (!detector_.is_faulty()) return depth_.aim(0);
    // A repair that is fading out ends first, for the next may have another reference.
    if (depth_.target() == 0 && !idle) return;
    if (idle) reference_ = sound_side(fit);
    aim_at(fit);
    if (idle) {
      settle_all(offset_, reference_gain_, aligned_gain_);
      tap_.jump_to(offset_.value());
    }
    depth_.aim(1);
  }

  /// The stronger, or else the earlier, or else the left.
  std::size_t sound_side(const MonoFit& fit) const {
    if (std::abs(fit.balance_db()) > kClearBalanceDb) return fit.balance_db() > 0 ? 0 : 1;
    return fit.lag_seconds * rate_ > -0.25 ? 0 : 1;
  }

  void aim_at(const MonoFit& fit) {
    const double axis = radians(fit.axis_degrees);
    const std::array shares{std::abs(std::cos(axis)), std::abs(std::sin(axis))};
    reference_gain_.aim(fit.dead_side ? 1 : shares[reference_]);
    aligned_gain_.aim(fit.dead_side ? 0 : shares[1 - reference_] * (fit.inverted() ? -1 : 1));
    offset_.aim(fit.lag_seconds * rate_ * (reference_ == 0 ? 1 : -1));
  }

  void mix(std::size_t frames) {
    const double depth = depth_.value();
    gains_.clear();
    for (std::size_t side = 0; side < 2; ++side) {
      gains_(side, side) = 1 - depth;
      gains_(side, reference_) += depth * kRootHalf * reference_gain_.value();
      gains_(side, kAligned) = depth * kRootHalf * aligned_gain_.value();
    }
    mixer_.glide_to(gains_, frames);
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    analyser_.add(in);
    const std::array<const float*, 3> signals{past_[0].push(in[0], frames) - look_ahead_,
                                              past_[1].push(in[1], frames) - look_ahead_,
                                              aligned_[0]};
    if (depth_.value() > 0) tap_.read(signals[1 - reference_], aligned_[0], frames);
    const Output repaired = repaired_.view(frames);
    mixer_.process({signals.data(), signals.size(), frames}, repaired);

    // The upmix starts with the first real frame, so its analysis falls as it does without repair.
    const std::size_t empty = std::min(unfilled_, frames);
    unfilled_ -= empty;
    silence(out.slice(0, empty));
    upmix_->process(repaired.slice(empty, frames - empty), out.slice(empty, frames - empty));
  }

  std::unique_ptr<Upmix> upmix_;
  int rate_;
  std::size_t look_ahead_;
  long ticks_per_analysis_;
  long ticks_ = 0;
  std::size_t unfilled_ = 0;
  MonoAnalyser analyser_;
  FaultDetector detector_;
  std::size_t reference_ = 0;
  Smoother depth_{clock().seconds()};  // from untouched to repaired
  Smoother offset_{clock().seconds()};
  Smoother reference_gain_{clock().seconds()};
  Smoother aligned_gain_{clock().seconds()};
  std::array<History, 2> past_;
  SincTap tap_;
  AudioBuffer aligned_{1, kBlockFrames};
  AudioBuffer repaired_{2, kBlockFrames};
  Matrix gains_{2, 3};
  MatrixMixer mixer_{2, 3};
};

}  // namespace

std::size_t repair_latency(int rate) {
  return frames_in(LagTracker::kLongestSeconds, rate) + 1 + SincTap::kReach;
}

std::unique_ptr<Processor> make_repair(int rate) {
  return with_repair(std::make_unique<FixedMix<UpmixSettings, Upmix>>(Matrix::identity(2), rate),
                     rate);
}

std::unique_ptr<Upmix> with_repair(std::unique_ptr<Upmix> upmix, int rate) {
  return std::make_unique<Repair>(std::move(upmix), rate);
}

}  // namespace soundstage
