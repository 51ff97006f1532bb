#include <algorithm>
#include <cmath>

#include "analysis/sidechain_meter.h"
#include "core/control_clock.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/upmix/pair_splitter.h"

namespace soundstage {
namespace {

/// A few cycles of bass look like one source, whatever they are.
constexpr double kSidechainHertz = 200;
/// The axes follow syllables. The ambience's level must not, or it would pump.
constexpr double kQuickSeconds = 0.03;
constexpr double kSlowSeconds = 1;
constexpr double kGlideSeconds = 0.003;
/// Below -140 dBFS everything stays where it was.
constexpr double kSilentPower = 1e-14;

/// The minor axis of the pair is ambience, unless it has lately been all but empty. The major axis
/// is ambience only while it is hardly the stronger.
class BroadbandSplitter final : public PairSplitter {
 public:
  explicit BroadbandSplitter(int rate)
      : clock_(rate, kTickSeconds), meter_(kSidechainHertz, rate, clock_.period()) {}

  void restart(const Request& request) noexcept override {
    meter_.reset();
    quick_ = {};
    slow_minor_ = slow_major_ = 0;
    for (Smoother* each : {&axis_cosine_, &axis_sine_, &minor_, &major_, &difference_}) {
      each->aim(each == &difference_ ? 1 : 0);
      each->settle();
    }
    find_gains(request);
    mixer_.jump_to(gains_);
  }

  bool tick(const Request& request) noexcept override {
    quick_.follow(meter_.take(), quick_approach_);
    if (quick_.total() > kSilentPower) judge();
    step_all(axis_cosine_, axis_sine_, minor_, major_, difference_);
    find_gains(request);
    mixer_.glide_to(gains_, clock_.period());
    return true;
  }

  void process(Input pair, Output parts) noexcept override {
    meter_.add(pair);
    mixer_.process(pair, parts);
  }

 private:
  void judge() {
    const double total = quick_.total();
    const double ratio = quick_.eigenvalue_ratio();
    slow_minor_ += slow_approach_ * (total * ratio / (1 + ratio) - slow_minor_);
    slow_major_ += slow_approach_ * (total / (1 + ratio) - slow_major_);
    const double minor = ramp(std::sqrt(slow_minor_ / slow_major_), 0.05, 0.3);
    const double major = minor * ramp(ratio, 0.25, 0.55);
    minor_.aim(minor);
    major_.aim(major);

    const double twice_the_angle = std::atan2(2 * quick_.cross, quick_.first - quick_.second);
    axis_cosine_.aim(std::cos(twice_the_angle));
    axis_sine_.aim(std::sin(twice_the_angle));

    const double in_phase = std::clamp(2 * quick_.cross / total, 0.0, 1.0);
    difference_.aim(std::lerp(std::sqrt((1 - in_phase) / (1 + in_phase)), 1.0, major));
  }

  /// The entry of the matrix that has those gains along the two axes.
  double along_axes(double major, double minor, std::size_t row, std::size_t column) const {
    const double half = (major - minor) / 2;
    if (row != column) return half * axis_sine_.value();
    return minor + half + (row == 0 ? half : -half) * axis_cosine_.value();
  }

  void find_gains(const Request& request) {
    const auto kept = [&](const Smoother& gain) {
      return std::sqrt(std::max(0.0, 1 - request.ambience * square(gain.value())));
    };
    // The sum gives up what it has more than the difference, and the rest is then split.
    const double sum_kept = request.common ? std::min(difference_.value(), 1.0) : 1;
    const double shared = (1 - sum_kept) / 2;
    for (const std::size_t column : {0, 1}) {
      gains_(kCommon, column) = std::sqrt((1 - square(sum_kept)) / 2);
      for (const std::size_t row : {0, 1}) {
        const auto of_rest = [&](double major, double minor) {
          return (1 - shared) * along_axes(major, minor, row, column) -
                 shared * along_axes(major, minor, row, 1 - column);
        };
        gains_(kAmbience + row, column) = of_rest(major_.value(), minor_.value());
        gains_(kTaken + row, column) = shared + of_rest(1 - kept(major_), 1 - kept(minor_));
      }
    }
  }

  ControlClock clock_;
  double quick_approach_ = approach(clock_.seconds(), kQuickSeconds);
  double slow_approach_ = approach(clock_.seconds(), kSlowSeconds);
  SidechainMeter meter_;
  PairPowers quick_;
  double slow_minor_ = 0;
  double slow_major_ = 0;
  Smoother axis_cosine_{clock_.seconds(), kGlideSeconds};  // of twice the major axis's angle
  Smoother axis_sine_{clock_.seconds(), kGlideSeconds};
  Smoother minor_{clock_.seconds(), kGlideSeconds};  // the ambience's gain on that axis
  Smoother major_{clock_.seconds(), kGlideSeconds};
  Smoother difference_{clock_.seconds(), kGlideSeconds};  // its amplitude over the sum's
  Matrix gains_{kParts, 2};
  MatrixMixer mixer_{kParts, 2};
};

}  // namespace

std::unique_ptr<PairSplitter> make_broadband_splitter(int rate) {
  return std::make_unique<BroadbandSplitter>(rate);
}

}  // namespace soundstage
