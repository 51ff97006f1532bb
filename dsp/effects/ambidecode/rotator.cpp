#include <array>
#include <cmath>

#include "core/smoother.h"
#include "effects/ambidecode/scene.h"
#include "space/harmonics.h"
#include "space/quaternion.h"

namespace soundstage {
namespace {

/// The quaternion glides, not the angles, which flip by half a turn when a head looks straight up.
/// Any rotation is three turns about z, y and z, and one about y is one about z between two fixed
/// tilts. About z, each harmonic only mixes with its partner.
class Rotator final : public FieldStage {
 public:
  Rotator(int order, const ControlClock& clock)
      : order_(order),
        period_(clock.period()),
        parts_{Smoother(clock.seconds()), Smoother(clock.seconds()), Smoother(clock.seconds()),
               Smoother(clock.seconds())},
        tilt_(field_rotation(order, y_to_z)),
        tilted_(tilt_),
        gains_(tilt_),
        mixer_(tilt_.rows(), tilt_.rows()) {}

  void aim(const AmbidecodeSettings& settings) noexcept override {
    const Quaternion turn =
        turn_of(settings.yaw_degrees, settings.pitch_degrees, settings.roll_degrees);
    double agreement = 0;
    for (std::size_t i = 0; i < 4; ++i) agreement += turn[i] * parts_[i].value();
    for (std::size_t i = 0; i < 4; ++i) parts_[i].aim(agreement < 0 ? -turn[i] : turn[i]);
  }

  void restart() noexcept override {
    for (Smoother& part : parts_) part.settle();
    follow(0);
    idle_ = is_upright();
  }

  bool tick() noexcept override {
    const bool moving = step_all(parts_[0], parts_[1], parts_[2], parts_[3]);
    if (moving) follow(period_);
    idle_ = !moving && is_upright();
    return moving;
  }

  bool is_idle() const noexcept override { return idle_; }
  void process(Input in, Output out) noexcept override { mixer_.process(in, out); }

 private:
  bool is_upright() const {
    return parts_[1].value() == 0 && parts_[2].value() == 0 && parts_[3].value() == 0;
  }

  /// Multiplies from the left by a turn about z.
  void turn_rows(Matrix& gains, double angle) const {
    for (int m = 1; m <= order_; ++m) {
      const double cosine = std::cos(m * angle);
      const double sine = std::sin(m * angle);
      for (int n = m; n <= order_; ++n) {
        for (std::size_t c = acn(n, -n); c <= acn(n, n); ++c) {
          const double even = gains(acn(n, m), c);
          const double odd = gains(acn(n, -m), c);
          gains(acn(n, m), c) = cosine * even - sine * odd;
          gains(acn(n, -m), c) = sine * even + cosine * odd;
        }
      }
    }
  }

  /// out = a^T * b, for matrices that keep the orders apart.
  void multiply_transposed(const Matrix& a, const Matrix& b, Matrix& out) const {
    for (int n = 0; n <= order_; ++n) {
      for (std::size_t r = acn(n, -n); r <= acn(n, n); ++r) {
        for (std::size_t c = acn(n, -n); c <= acn(n, n); ++c) {
          double sum = 0;
          for (std::size_t k = acn(n, -n); k <= acn(n, n); ++k) sum += a(k, r) * b(k, c);
          out(r, c) = sum;
        }
      }
    }
  }

  void follow(std::size_t frames) {
    const auto [w, x, y, z] =
        Quaternion{parts_[0].value(), parts_[1].value(), parts_[2].value(), parts_[3].value()};
    const double half_sum = std::atan2(z, w);
    const double half_difference = std::atan2(-x, y);
    const double tip = 2 * std::atan2(std::hypot(x, y), std::hypot(w, z));

    // The transpose of the first two turns, so that the last product puts them right.
    tilted_ = tilt_;
    turn_rows(tilted_, -tip);
    multiply_transposed(tilt_, tilted_, gains_);
    turn_rows(gains_, half_difference - half_sum);
    for (std::size_t r = 0; r < gains_.rows(); ++r) {
      for (std::size_t c = 0; c < r; ++c) std::swap(gains_(r, c), gains_(c, r));
    }
    turn_rows(gains_, half_sum + half_difference);
    mixer_.glide_to(gains_, frames);
  }

  int order_;
  std::size_t period_;
  std::array<Smoother, 4> parts_;
  bool idle_ = true;
  Matrix tilt_;
  Matrix tilted_;
  Matrix gains_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<FieldStage> make_rotator(int order, const ControlClock& clock) {
  return std::make_unique<Rotator>(order, clock);
}

}  // namespace soundstage
