#include "effects/upmix/prepare/repair.h"

#include <cmath>

namespace soundstage {
namespace {

constexpr int kSlowTicksPerAnalysis = 2;
/// Below this, the stronger side is not clearly the sound one.
constexpr double kClearBalanceDb = 3;

}  // namespace

std::size_t repair_latency(int rate) {
  return frames_in(LagTracker::kLongestSeconds, rate) + 1 + SincTap::kReach;
}

Repair::Repair(SignalPair pair, std::size_t signals, const RouteClock& clock)
    : pair_(pair),
      clock_(clock),
      delay_(signals, repair_latency(clock.rate())),
      patch_(signals),
      analyser_(clock.rate()),
      past_{History(2 * delay_.frames()), History(2 * delay_.frames())} {}

void Repair::restart() noexcept {
  analyser_.reset();
  verdict_.reset();
  delay_.reset();
  for (History& past : past_) past.reset();
  slow_ticks_ = 0;
  depth_.aim(0);
  depth_.settle();
  mix(0);
}

Ticks Repair::tick() noexcept {
  if (clock_.phase() == 0 && ++slow_ticks_ == kSlowTicksPerAnalysis) {
    slow_ticks_ = 0;
    listen(kSlowTicksPerAnalysis * clock_.slow_seconds());
  }
  if (!depth_.step() && depth_.value() == 0) return Ticks::kSlow;
  step_all(offset_, reference_gain_, aligned_gain_);
  tap_.glide_to(offset_.value(), clock_.period());
  mix(clock_.period());
  return Ticks::kAll;
}

void Repair::listen(double seconds) {
  const MonoFit& fit = analyser_.analyse(seconds);
  verdict_.update(fit, seconds);
  const bool idle = depth_.value() == 0;
  if (!verdict_.is_faulty()) return depth_.aim(0);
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
std::size_t Repair::sound_side(const MonoFit& fit) const {
  if (std::abs(fit.balance_db()) > kClearBalanceDb) return fit.balance_db() > 0 ? 0 : 1;
  return fit.lag_seconds * clock_.rate() > -0.25 ? 0 : 1;
}

void Repair::aim_at(const MonoFit& fit) {
  const double axis = radians(fit.axis_degrees);
  const std::array shares{std::abs(std::cos(axis)), std::abs(std::sin(axis))};
  reference_gain_.aim(fit.dead_side ? 1 : shares[reference_]);
  aligned_gain_.aim(fit.dead_side ? 0 : shares[1 - reference_] * (fit.inverted() ? -1 : 1));
  offset_.aim(fit.lag_seconds * clock_.rate() * (reference_ == 0 ? 1 : -1));
}

void Repair::mix(std::size_t frames) {
  const double depth = depth_.value();
  gains_.clear();
  for (std::size_t side = 0; side < 2; ++side) {
    gains_(side, side) = 1 - depth;
    gains_(side, reference_) += depth * kRootHalf * reference_gain_.value();
    gains_(side, kAligned) = depth * kRootHalf * aligned_gain_.value();
  }
  mixer_.glide_to(gains_, frames);
}

Input Repair::process(Input in, Output out) noexcept {
  const std::size_t frames = in.frames();
  analyser_.add(PairView(in, pair_));
  const std::array<const float*, 3> signals{past_[0].push(in[pair_[0]], frames) - latency(),
                                            past_[1].push(in[pair_[1]], frames) - latency(),
                                            aligned_[0]};
  if (depth_.value() > 0) tap_.read(signals[1 - reference_], aligned_[0], frames);
  mixer_.process({signals.data(), signals.size(), frames}, out);
  return patch_.take(delay_.process(in)).put(pair_, out).view();
}

}  // namespace soundstage
